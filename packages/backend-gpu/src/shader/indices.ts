import { type Shape, stridesOf } from "@tensorloom/ir/internal";
import { GPU_LIMITS } from "../limits.ts";
import type { Range } from "../tensors.ts";
import type { Writer } from "./writer.ts";

/** A whole number that the kernel computes, if it is ever needed. */
interface Atom {
  readonly key: string;
  readonly range: Range;
  write(): string;
  /** For a remainder, the division that left it. */
  readonly division?: { readonly dividend: Index; readonly divisor: number; readonly quotient: string };
}

type Term = readonly [Atom, number];

/** A position, as a constant plus multiples of atoms. In this form a chain of views mostly cancels. */
export interface Index {
  readonly offset: number;
  readonly terms: readonly Term[];
}

export const fixed = (offset: number): Index => ({ offset, terms: [] });
export const keyOf = ({ offset, terms }: Index): string =>
  `${offset}${terms.map(([atom, factor]) => `+${factor}*${atom.key}`).join("")}`;

const ofAtom = (atom: Atom): Index => ({ offset: 0, terms: [[atom, 1]] });

/** The index that a kernel's variable holds. */
export function held(name: string, range: Range): Index {
  return range[0] === range[1] ? fixed(range[0]) : ofAtom({ key: name, range, write: () => name });
}

export function times({ offset, terms }: Index, by: number): Index {
  return by === 0 ? fixed(0) : { offset: offset * by, terms: terms.map(([atom, factor]) => [atom, factor * by]) };
}

/** The sum. A quotient and its remainder in the right proportion turn back into their dividend. */
export function plus(...parts: Index[]): Index {
  const merged = new Map<string, Term>();
  for (const [atom, factor] of parts.flatMap(({ terms }) => terms)) {
    merged.set(atom.key, [atom, factor + (merged.get(atom.key)?.[1] ?? 0)]);
  }
  const offset = parts.reduce((total, part) => total + part.offset, 0);
  const terms = [...merged.values()].filter(([, factor]) => factor !== 0);
  for (const [{ division, key }, factor] of terms) {
    if (!division || merged.get(division.quotient)?.[1] !== factor * division.divisor) continue;
    const others = terms.filter(([atom]) => atom.key !== key && atom.key !== division.quotient);
    return plus({ offset, terms: others }, times(division.dividend, factor));
  }
  return { offset, terms };
}

export const minus = (a: Index, b: Index): Index => plus(a, times(b, -1));

/** The row-major position of coordinates in `shape`. */
export function flatten(at: readonly Index[], shape: Shape): Index {
  return plus(...stridesOf(shape).map((stride, axis) => times(at[axis], stride)));
}

function rangeOf({ offset, terms }: Index): Range {
  const end = (side: number): number =>
    terms.reduce((total, [{ range }, factor]) => total + factor * range[factor > 0 ? side : 1 - side], offset);
  return [end(0), end(1)];
}

/** The operations on indices that may have to write code. */
export class IndexWriter {
  readonly #writer: Writer;
  /** Short names for divisions, since keys that spelled them out would double with each view. */
  readonly #divisions = new Map<string, number>();

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  /** A variable that holds the index. */
  write({ offset, terms }: Index): string {
    const reach = terms.reduce(
      (total, [{ range }, factor]) => total + Math.abs(factor) * Math.max(-range[0], range[1]),
      Math.abs(offset),
    );
    const writer = this.#writer;
    // gpu.js keeps a sum of integers exact until it is stored, which matters if a partial sum is too large for a float.
    const isLarge = reach > GPU_LIMITS.elements;
    const parts = terms.map(([atom, factor]) => {
      const name = isLarge ? `asInteger(${atom.write()})` : atom.write();
      return factor === 1 ? name : `${name} * ${factor}`;
    });
    if (!parts.length) return writer.number(offset);
    if (isLarge) return writer.early([...parts, offset].join(" + "));
    // The slowest to change come first, so that an inner loop adds only its own term.
    const [first, ...others] = parts.sort((a, b) => writer.depthOf(a) - writer.depthOf(b));
    const start = writer.early(offset ? `${first} + ${offset}` : first);
    return others.reduce((soFar, part) => writer.early(`${soFar} + ${part}`), start);
  }

  /** The quotient and the remainder. They mean something only where the index is not negative. */
  divide(index: Index, divisor: number): [Index, Index] {
    const isMultiple = ([, factor]: Term): boolean => factor % divisor === 0;
    const offset = Math.floor(index.offset / divisor);
    const rest = { offset: index.offset - offset * divisor, terms: index.terms.filter((term) => !isMultiple(term)) };
    const [least, most] = rangeOf(rest);
    if (least < 0) return this.#divideInKernel(index, divisor);
    const whole: Index = { offset, terms: index.terms.filter(isMultiple).map(([atom, by]) => [atom, by / divisor]) };
    if (most < divisor) return [whole, rest];
    const [quotient, remainder] = this.#divideInKernel(rest, divisor);
    return [plus(whole, quotient), remainder];
  }

  #divideInKernel(dividend: Index, divisor: number): [Index, Index] {
    const spelled = `${keyOf(dividend)}/${divisor}`;
    if (!this.#divisions.has(spelled)) this.#divisions.set(spelled, this.#divisions.size);
    const id = this.#divisions.get(spelled);
    const writer = this.#writer;
    const atom = (key: string, most: number, expression: () => string): Atom => ({
      key,
      range: [0, most],
      write: () => writer.once(key, () => writer.early(expression())),
    });
    const most = Math.max(Math.floor(rangeOf(dividend)[1] / divisor), 0);
    const quotient = atom(`q${id}`, most, () => `quotient(${this.write(dividend)}, ${divisor})`);
    const remainder = atom(`r${id}`, divisor - 1, () => `${this.write(dividend)} - ${quotient.write()} * ${divisor}`);
    return [ofAtom(quotient), ofAtom({ ...remainder, division: { dividend, divisor, quotient: quotient.key } })];
  }

  /** The coordinates in `shape` of a row-major position. */
  unflatten(index: Index, shape: Shape): Index[] {
    const at = shape.map(() => fixed(0));
    const first = shape.findIndex((size) => size > 1);
    if (first < 0) return at;
    at[first] = index;
    for (let axis = shape.length - 1; axis > first; axis--) [at[first], at[axis]] = this.divide(at[first], shape[axis]);
    return at;
  }

  /** The conditions for `0 <= index < count`, without those that always hold. */
  within(index: Index, count: number): string[] {
    const [least, most] = rangeOf(index);
    return [
      ...(least < 0 ? [`${this.write(index)} >= 0`] : []),
      ...(most >= count ? [`${this.write(index)} < ${count}`] : []),
    ];
  }

  /** Solves `distance = i * step` for `i` below `count`. Returns it with the conditions under which there is one. */
  stepsTo(distance: Index, step: number, count: number): [Index, string[]] {
    const ahead = times(distance, Math.sign(step));
    const [steps, rest] = this.divide(ahead, Math.abs(step));
    return [steps, [...this.within(ahead, (count - 1) * Math.abs(step) + 1), ...this.within(rest, 1)]];
  }
}
