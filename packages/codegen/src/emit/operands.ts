import { postorder } from "@tensorloom/ir/internal";
import {
  type Amount,
  type FunctionBuilder,
  type I64,
  i32,
  i64,
  offsetBy,
  select,
  type Unit,
  type Word,
  word,
} from "../code/index.ts";
import { ENTRY_BYTES, type Frame } from "../memory/frame.ts";
import { integerRoutine } from "../simd/integers.ts";
import { type Atom, atomsOf, leastOf, type Polynomial, type Size } from "../sizes/index.ts";
import { type Buffer, unitOf, type View } from "../steps/index.ts";

/** What all the functions that run steps share. */
export interface Surroundings {
  readonly unit: Unit;
  readonly frame: Frame;
  readonly pin: (size: Size) => Size;
}

/** Whether the frame's table has the atom's value. The caller works out all that the shapes settle. */
const isInTable = ({ kind, level }: Atom): boolean => level === 0 || kind === "measured";

/** Writes the code that gives steps their sizes and addresses. Each atom is worked out once, when first asked for. */
export class Operands {
  readonly #around: Surroundings;
  readonly #f: FunctionBuilder;
  readonly #start: Word;
  readonly #held: Map<Atom, I64>;

  constructor(around: Surroundings, f: FunctionBuilder, frameStart: Word, held: ReadonlyMap<Atom, I64> = new Map()) {
    this.#held = new Map(held);
    this.#around = around;
    this.#f = f;
    this.#start = frameStart;
  }

  /** The same for code that may not run, so that what it works out is not relied on afterwards. */
  apart(): Operands {
    return new Operands(this.#around, this.#f, this.#start, this.#held);
  }

  /** Keeps a size's new value at hand. Anything worked out from an old one is dropped. */
  record(size: Polynomial, value: I64): void {
    const atom = size.atom as Atom;
    if (this.#held.has(atom)) this.forget();
    this.#held.set(atom, this.#f.let(value));
    this.#f.do(i64.store(this.homeOf(size), this.#held.get(atom) as I64));
  }

  /** After code that may have measured sizes anew. */
  forget(): void {
    this.#held.clear();
  }

  /** The address of an entry of the frame's table. */
  entry(index: number): Word {
    return offsetBy(this.#start, this.#around.frame.tableOffset + index * ENTRY_BYTES);
  }

  /** The address of a measured size's value. */
  homeOf(size: Polynomial): Word {
    return this.entry(this.#around.frame.entryOf(size.atom as Atom));
  }

  value(given: Size): I64 {
    const size = this.#around.pin(given);
    const isNew = (atom: Atom): boolean => !this.#held.has(atom);
    const partsOf = (atom: Atom): Atom[] => (isInTable(atom) ? [] : atom.operands.flatMap(atomsOf).filter(isNew));
    if (typeof size !== "number") {
      for (const atom of postorder(atomsOf(size).filter(isNew), partsOf)) {
        this.#held.set(atom, this.#f.let(this.#atomValue(atom)));
      }
    }
    return this.#sum(size);
  }

  #sum(size: Size): I64 {
    if (typeof size === "number") return i64.const(size);
    const terms = size.terms.map(({ coefficient, atoms }) => {
      const factors = atoms.map((atom) => this.#held.get(atom) as I64);
      return (coefficient === 1 && atoms.length ? factors : [...factors, i64.const(coefficient)]).reduce((a, b) =>
        i64.mul(a, b),
      );
    });
    return terms.reduce((a, b) => i64.add(a, b));
  }

  #atomValue(atom: Atom): I64 {
    const { kind, operands } = atom;
    const { frame, unit } = this.#around;
    if (isInTable(atom)) return i64.load(this.#start, frame.tableOffset + frame.entryOf(atom) * ENTRY_BYTES);
    const [a, b, c] = operands.map((operand) => this.#sum(operand));
    if (kind === "mul") return i64.mul(a, b);
    if (kind === "lt" || kind === "eq") return i64.extendU((kind === "lt" ? i64.ltS : i64.eq)(a, b));
    if (kind === "where") return select(i32.wrap(a), b, c);
    if (kind !== "floorDiv") return select(kind === "minimum" ? i64.ltS(a, b) : i64.ltS(b, a), a, b);
    const [dividend, divisor] = operands;
    const shift = typeof divisor === "number" ? Math.round(Math.log2(divisor)) : Number.NaN;
    if (2 ** shift === divisor) return i64.shrS(a, shift);
    const isPlain = leastOf(dividend) >= 0 && leastOf(divisor) > 0;
    return isPlain ? i64.divU(a, b) : integerRoutine(unit, "floorDiv", true)(a, b);
  }

  readonly amount = (given: Size): Amount => {
    const size = this.#around.pin(given);
    return typeof size === "number" ? size : word.fromI64(this.value(size));
  };

  /** Where a buffer starts. */
  startOf({ root: { place } }: Buffer): Word {
    if ("offset" in place) return offsetBy(this.#start, place.offset);
    return word.load(this.#start, this.#around.frame.tableOffset + place.entry * ENTRY_BYTES);
  }

  /** The address of a view's first element. */
  readonly address = (view: View): Word =>
    offsetBy(view.buffer ? this.startOf(view.buffer) : word.const(0), this.amount(view.offset), unitOf(view));

  /** The value of an int64 or bool scalar. */
  scalar(view: View): I64 {
    if (view.literal !== undefined) return i64.const(view.literal);
    if (!view.buffer) return this.value(view.offset);
    return view.dtype === "bool" ? i64.extendU(i32.load8U(this.address(view))) : i64.load(this.address(view));
  }
}
