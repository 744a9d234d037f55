import { constantIn, losesTerm, type Polynomial, plus, sumOf, times } from "./polynomial.ts";
import type { Variable } from "./variable.ts";

export type SizeOperator = "add" | "sub" | "mul" | "floorDiv" | "maximum" | "minimum" | "broadcast";

/** What a symbolic size stands for: an axis of a variable, an integer scalar, or arithmetic on sizes. */
export type SizeTerm =
  | { readonly kind: "dim"; readonly variable: Variable; readonly axis: number }
  | { readonly kind: "value"; readonly variable: Variable }
  | { readonly kind: SizeOperator; readonly left: Extent; readonly right: Extent };

let sizesMade = 0;

/** A size that is not known until the call. An expression is made once, so `===` proves equality. */
export class SymbolicSize {
  readonly id: number = sizesMade++;
  readonly term: SizeTerm;
  #derived: Map<string, SymbolicSize> | undefined;

  constructor(term: SizeTerm) {
    this.term = term;
  }

  /** The one expression `left kind right`, of which this is an operand. */
  derive(kind: SizeOperator, left: Extent, right: Extent): SymbolicSize {
    const key = `${kind} ${keyOf(left)} ${keyOf(right)}`;
    this.#derived ??= new Map();
    const size = this.#derived.get(key) ?? new SymbolicSize({ kind, left, right });
    this.#derived.set(key, size);
    return size;
  }
}

const keyOf = (size: Extent): string | number => (typeof size === "number" ? size : `#${size.id}`);

/** A size that a graph can compute. */
export type Extent = number | SymbolicSize;
/** What shape rules compute with, so that one rule serves types (`null`), calls (numbers) and symbolic shapes. */
export type Size = Extent | null;
/** A size, or an integer scalar that holds one. */
export type SizeLike = Extent | Variable;

const leaves = new WeakMap<Variable, Map<number, SymbolicSize>>();
const VALUE = -1;

function leaf(variable: Variable, axis: number): SymbolicSize {
  const known = leaves.get(variable) ?? new Map<number, SymbolicSize>();
  const size =
    known.get(axis) ?? new SymbolicSize(axis === VALUE ? { kind: "value", variable } : { kind: "dim", variable, axis });
  leaves.set(variable, known.set(axis, size));
  return size;
}

/** The size of one axis: a number where the type knows it. Negative axes count from the end. */
export function of(x: Variable, axis: number): Extent {
  const index = axis < 0 ? axis + x.ndim : axis;
  return x.type.shape[index] ?? leaf(x, index);
}

/** The sizes of all axes. */
export function shapeOf(x: Variable): Extent[] {
  return x.type.shape.map((size, axis) => size ?? leaf(x, axis));
}

/** The size that stands for an integer scalar, whatever computes it. */
export function heldBy(variable: Variable): SymbolicSize {
  return leaf(variable, VALUE);
}

/** A size multiplied out. */
type Expansion = Polynomial<SymbolicSize>;

const expansions = new WeakMap<SymbolicSize, Expansion>();

/** A size that cannot be multiplied out is an unknown itself. */
function expansionOf(size: Extent): Expansion | undefined {
  if (typeof size === "number") return sumOf([{ coefficient: size, factors: [] }]);
  return expansions.get(size) ?? sumOf([{ coefficient: 1, factors: [size] }]);
}

function expand(kind: SizeOperator, a: Extent, b: Extent): Expansion | undefined {
  if (kind !== "add" && kind !== "sub" && kind !== "mul") return undefined;
  const left = expansionOf(a);
  const right = expansionOf(b);
  if (!left || !right) return undefined;
  return kind === "mul" ? times(left, right) : plus(left, right, kind === "add" ? 1 : -1);
}

/** Arithmetic that gives `null` only when it is given `null`. */
export type SizeFunction = <A extends Size, B extends Size>(a: A, b: B) => Extent | Extract<A | B, null>;

/** `a kind b` as it stands, where at least one is symbolic. */
function written(kind: SizeOperator, a: Extent, b: Extent): SymbolicSize {
  const isNewer = typeof a === "number" || (typeof b !== "number" && b.id > a.id);
  // The newer operand keeps the result, so a long-lived size does not keep short-lived graphs alive.
  const keeper = (isNewer ? b : a) as SymbolicSize;
  const isOutOfOrder = typeof a === "number" || (typeof b !== "number" && !isNewer);
  const swaps = isOutOfOrder && (kind === "add" || kind === "mul");
  const size = swaps ? keeper.derive(kind, b, a) : keeper.derive(kind, a, b);
  const expansion = expansions.get(size) ?? expand(kind, a, b);
  if (expansion) expansions.set(size, expansion);
  return size;
}

function operator(
  kind: SizeOperator,
  compute: (a: number, b: number) => number,
  simplify: (a: Size, b: Size) => Size | undefined,
): SizeFunction {
  const combine = (a: Size, b: Size): Size => {
    if (typeof a === "number" && typeof b === "number") return compute(a, b) + 0;
    const simple = simplify(a, b);
    if (simple !== undefined) return simple;
    return a === null || b === null ? null : written(kind, a, b);
  };
  return combine as SizeFunction;
}

/** `other` where `whole` is `part kind other` or `other kind part`. */
function remainderOf(whole: Size, kind: SizeOperator, part: Size): Extent | undefined {
  if (!(whole instanceof SymbolicSize) || whole.term.kind !== kind) return undefined;
  const { left, right } = whole.term;
  return left === part ? right : right === part ? left : undefined;
}

const either = (a: Size, b: Size): Size | undefined => (a === b ? a : undefined);

/** `size + offset`. */
function shifted(size: Extent, offset: number): Extent {
  if (typeof size === "number") return size + offset;
  return offset === 0 ? size : written(offset > 0 ? "add" : "sub", size, Math.abs(offset));
}

/** The inverse of `shifted`. */
function unshifted(size: Extent): [rest: Extent, offset: number] {
  if (typeof size === "number") return [0, size];
  const { term } = size;
  if ((term.kind !== "add" && term.kind !== "sub") || typeof term.right !== "number") return [size, 0];
  return [term.left, term.kind === "add" ? term.right : -term.right];
}

/** `a kind b` with the numbers in both gathered at the end, so that `(n - 1) + 1` is `n`. */
function gathered(kind: "add" | "sub", a: Extent, b: Extent): Extent {
  const [left, first] = unshifted(a);
  const [right, second] = unshifted(b);
  const offset = kind === "add" ? first + second : first - second;
  if (![first, second, offset].every(Number.isSafeInteger)) return written(kind, a, b);
  if (right === 0) return shifted(left, offset);
  if (left === 0) return kind === "add" ? shifted(right, offset) : written(kind, offset, right);
  return shifted(written(kind, left, right), offset);
}

/** The polynomial as a size: the terms that are added, and then those that are subtracted. */
function sizeFor(polynomial: Polynomial<SymbolicSize>): Extent {
  const terms = [...polynomial.values()].sort((x, y) => Math.sign(y.coefficient) - Math.sign(x.coefficient));
  return terms.reduce<Extent>((sum, { coefficient, factors }) => {
    const term = mul(product(factors), Math.abs(coefficient));
    return gathered(coefficient > 0 ? "add" : "sub", sum, term);
  }, 0);
}

/** `a kind b` without the terms that cancel, if some do. Any other sum is better left as the program wrote it. */
function cancelled(kind: "add" | "sub", a: Extent, b: Extent): Extent | undefined {
  const sum = typeof a !== "number" && typeof b !== "number" && expand(kind, a, b);
  if (!sum) return undefined;
  return constantIn(sum) ?? (losesTerm(expansionOf(b) as Expansion, sum) ? sizeFor(sum) : undefined);
}

function signedSum(kind: "add" | "sub", a: Size, b: Size): Size {
  return a === null || b === null ? null : (cancelled(kind, a, b) ?? gathered(kind, a, b));
}

/** `a / b`, where every term of `a` is a multiple of `b`. */
function exactQuotient(a: Size, b: number): Extent | undefined {
  const expansion = a === null ? undefined : expansionOf(a);
  if (!expansion) return undefined;
  const terms = [...expansion.values()];
  if (terms.some(({ coefficient }) => coefficient % b !== 0)) return undefined;
  const quotient = sumOf(terms.map((term) => ({ ...term, coefficient: term.coefficient / b })));
  return quotient && sizeFor(quotient);
}

export const add: SizeFunction = operator(
  "add",
  (a, b) => a + b,
  (a, b) => (a === 0 ? b : b === 0 ? a : signedSum("add", a, b)),
);
export const sub: SizeFunction = operator(
  "sub",
  (a, b) => a - b,
  (a, b) => (b === 0 ? a : (remainderOf(a, "add", b) ?? signedSum("sub", a, b))),
);
export const mul: SizeFunction = operator(
  "mul",
  (a, b) => a * b,
  (a, b) => (a === 1 ? b : b === 1 ? a : a === 0 || b === 0 ? 0 : undefined),
);
/** Rounds down; a division by zero gives 0. */
export const floorDiv: SizeFunction = operator(
  "floorDiv",
  (a, b) => (b === 0 ? 0 : Math.floor(a / b)),
  (a, b) =>
    b === 1 ? a : typeof b === "number" && b !== 0 ? (remainderOf(a, "mul", b) ?? exactQuotient(a, b)) : undefined,
);
export const maximum: SizeFunction = operator("maximum", Math.max, either);
export const minimum: SizeFunction = operator("minimum", Math.min, either);

/** By op name, what the scalar ops do to sizes. */
export const ARITHMETIC: ReadonlyMap<string, SizeFunction> = new Map(
  Object.entries({ add, sub, mul, floorDiv, maximum, minimum }),
);

/** How many sizes `broadcast` keeps in order. Past it the result is still right, but less is known about it. */
const PARTS_ORDERED = 16;

/** The sizes that were broadcast together to give this one. */
function partsOf(whole: SymbolicSize): SymbolicSize[] {
  const parts: SymbolicSize[] = [];
  let rest = whole;
  for (; rest.term.kind === "broadcast" && parts.length < PARTS_ORDERED; rest = rest.term.left as SymbolicSize) {
    parts.push(rest.term.right as SymbolicSize);
  }
  return [...parts, rest];
}

/** Orders the parts, so that sizes give one result in whatever order they meet. */
function broadcastSymbols(a: SymbolicSize, b: SymbolicSize): SymbolicSize {
  if (a.term.kind === "broadcast" && (a.term.left === b || a.term.right === b)) return a;
  const left = partsOf(a);
  const right = partsOf(b);
  const parts = [...new Set([...left, ...right])];
  if (parts.length === left.length || left.includes(b)) return a;
  if (parts.length === right.length || right.includes(a)) return b;
  const join = (x: SymbolicSize, y: SymbolicSize): SymbolicSize => (x.id > y.id ? x : y).derive("broadcast", x, y);
  return parts.length > PARTS_ORDERED ? join(a, b) : parts.sort((x, y) => x.id - y.id).reduce(join);
}

/** The size that two broadcastable sizes give. It does not check that they are. */
export const broadcast: SizeFunction = operator(
  "broadcast",
  (a, b) => (a === 1 ? b : a),
  (a, b) => {
    if (a === 1 || a === b || (typeof b === "number" && b !== 1)) return b;
    if (b === 1 || typeof a === "number") return a;
    return a === null || b === null ? null : broadcastSymbols(a, b as SymbolicSize);
  },
);

/** Whether the size is at least 0 whatever the call. It looks only `depth` operations deep. */
export function isNatural(size: Extent, depth = 10): boolean {
  if (typeof size === "number") return size >= 0;
  const { term } = size;
  if (term.kind === "dim" || term.kind === "broadcast") return true;
  if (term.kind === "value" || term.kind === "sub" || depth === 0) return false;
  const holds = (part: Extent): boolean => isNatural(part, depth - 1);
  return term.kind === "maximum" ? holds(term.left) || holds(term.right) : holds(term.left) && holds(term.right);
}

/** The product of any number of sizes. */
export function product<S extends Size>(sizes: readonly S[]): Extent | Extract<S, null> {
  return sizes.reduce<Size>((total, size) => mul(total, size), 1) as Extent;
}

/** Rounds up. */
export function ceilDiv<S extends Size>(size: S, divisor: number): Extent | Extract<S, null> {
  return floorDiv(add(size, divisor - 1), divisor) as Extent;
}
