import type { Shape, StaticShape } from "@tensorloom/ir/internal";
import {
  type Atom,
  add,
  and,
  atomsOf,
  eq,
  LONGEST_AXIS,
  le,
  mul,
  not,
  type Polynomial,
  type Size,
  SizeSpace,
  Substitution,
  sub,
  termOf,
} from "../sizes/index.ts";

/** Thrown where a program cannot be planned with its sizes left open. Bound to numbers, it runs or gives its error. */
export class Unplannable extends Error {}

/** An axis of an argument whose type leaves it open. */
export interface OpenAxis {
  readonly leaf: number;
  readonly axis: number;
  readonly atom: Atom;
  /** The size that the code has built in, if it has. */
  readonly pinned: number | undefined;
}

/**
 * What generated code takes for granted about the shapes of a call.
 *
 * A plan is made for open sizes even where they are then pinned, and learns of the call at hand only through `decide`.
 * So every call that meets the same conditions gets the same plan, and with it the same order of rounding.
 */
export class Assumptions {
  readonly space: SizeSpace = new SizeSpace();
  readonly axes: OpenAxis[] = [];
  /** Each must hold in any call that the code serves. */
  readonly conditions: Set<Size> = new Set();
  readonly #atHand = new Substitution();
  readonly #equalities = new Substitution();
  readonly #pins = new Substitution();

  /** A size in the terms that are left once all that was found equal has been made one. */
  readonly resolve: (size: Size) => Size = this.#equalities.of;
  /** A size with the pinned axes put in. It may speed code up, but not change what the code computes. */
  readonly pin: (size: Size) => Size = this.#pins.of;

  /** The sizes of one argument. Those that do not vary are pinned to the ones at hand. */
  open(leaf: number, declared: StaticShape, atHand: Shape, varies: readonly boolean[]): Size[] {
    return declared.map((known, axis) => {
      if (known !== null) return known;
      if (atHand[axis] > LONGEST_AXIS) throw new Unplannable();
      const size = this.space.given();
      const atom = size.atom as Atom;
      this.axes.push({ leaf, axis, atom, pinned: varies[axis] ? undefined : atHand[axis] });
      this.#atHand.replace(atom, atHand[axis]);
      if (!varies[axis]) this.#pins.replace(atom, atHand[axis]);
      return size;
    });
  }

  /** Whether a size that the shapes settle is small enough for floating point. If so, it must be in every call. */
  isExact(size: Size): boolean {
    const most = Number.MAX_SAFE_INTEGER;
    return Number.isSafeInteger(this.#atHand.of(size)) && this.decide(and(le(-most, size), le(size, most)));
  }

  /** Whether a condition on the shapes holds. The code then serves only calls that agree. */
  decide(condition: Size): boolean {
    const holds = this.#atHand.of(condition) !== 0;
    if (typeof condition !== "number") this.conditions.add(holds ? condition : not(condition));
    return holds;
  }

  /** The number that a size is in the call at hand. The code then serves only calls in which it is the same. */
  fixed(size: Size): number {
    const number = this.#atHand.of(size);
    if (typeof number !== "number") throw new Unplannable();
    this.decideEqual(this.resolve(size), number);
    return number;
  }

  /** As `decide`, for an equality. One that holds is solved for its newest unknown, where that can be done. */
  decideEqual(a: Size, b: Size): boolean {
    if (!this.decide(eq(a, b))) return false;
    const difference = sub(a, b);
    if (typeof difference !== "number") this.#solve(difference);
    return true;
  }

  /** No older atom can depend on the newest, so replacing that one makes no circle. */
  #solve(zero: Polynomial): void {
    const newest = atomsOf(zero).reduce((a, b) => (b.id > a.id ? b : a));
    const [term, other] = zero.terms.filter(({ atoms }) => atoms.includes(newest));
    if (other || term.atoms.length > 1 || Math.abs(term.coefficient) !== 1) return;
    this.#equalities.replace(newest, add(this.space.sum([termOf(1, [newest])]), mul(zero, -term.coefficient)));
  }
}
