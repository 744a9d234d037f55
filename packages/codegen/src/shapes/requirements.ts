import { LIMITS } from "@tensorloom/ir/internal";
import { and, eq, le, levelOf, mul, or, type Size, where } from "../sizes/index.ts";
import { type Complaint, type Fault, MOST_DETAILS, type Sizes } from "../steps/index.ts";
import { type Assumptions, Unplannable } from "./assumptions.ts";

/** Something that only the running code can check. */
export interface Check extends Complaint {
  readonly condition: Size;
}

/** For a size that came of broadcasting measured ones, those sizes. */
const broadcastParts = new WeakMap<object, ReadonlySet<Size>>();
const partsOf = (size: Size): ReadonlySet<Size> =>
  (typeof size !== "number" && broadcastParts.get(size)) || new Set([size]);
const covers = (whole: Size, part: Size): boolean => [...partsOf(part)].every((each) => partsOf(whole).has(each));

/** The better known of two equal sizes. */
const plainer = (a: Size, b: Size): Size => (typeof b === "number" || levelOf(b) < levelOf(a) ? b : a);

/**
 * What one node requires of its operands' sizes. Where the shapes of a call settle a requirement it becomes an
 * assumption, and otherwise a check.
 */
export class NodeRequirements {
  readonly checks: Check[] = [];
  /** Sizes that the node finds equal to others, and that are spelled differently all the same. */
  readonly renamed: [from: Size, to: Size][] = [];
  readonly #assumptions: Assumptions;

  constructor(assumptions: Assumptions) {
    this.#assumptions = assumptions;
  }

  get isEmpty(): boolean {
    return this.checks.length === 0 && this.renamed.length === 0;
  }

  /** A size as this node spells it. */
  readonly spelled = (size: Size): Size => {
    const { resolve } = this.#assumptions;
    return this.renamed.reduce(
      (current, [from, to]) => (resolve(from) === current ? resolve(to) : current),
      resolve(size),
    );
  };

  #require(condition: Size, fault: Fault, details: Sizes): void {
    if (levelOf(condition) > 0) this.checks.push({ condition, fault, details });
    else if (!this.#assumptions.decide(condition)) throw new Unplannable();
  }

  #requireOfPair(condition: Size, message: string, a: Size, b: Size): void {
    this.#require(condition, { error: "shape", message }, [a, b]);
  }

  /** Ends each check's message with a remark, which adds the sizes that it shows to the details. */
  remark(text: (details: Size[]) => string): void {
    for (const [i, { condition, fault, details: own }] of this.checks.entries()) {
      if (!("message" in fault)) continue;
      const details = [...own];
      const message = `${fault.message}; ${text(details)}`;
      if (details.length <= MOST_DETAILS) this.checks[i] = { condition, fault: { ...fault, message }, details };
    }
  }

  /** Takes two sizes for one from here on. */
  #identify(a: Size, b: Size): Size {
    const [left, right] = [a, b].map(this.spelled);
    const kept = plainer(left, right);
    if (left !== right) this.renamed.push([kept === left ? right : left, kept]);
    return kept;
  }

  /** Whether the shapes of the call make two sizes equal. */
  #areEqual(a: Size, b: Size): boolean {
    if (levelOf(a) > 0 || levelOf(b) > 0 || !this.#assumptions.decideEqual(a, b)) return false;
    this.#identify(a, b);
    return true;
  }

  equal(left: Size, right: Size, why: string | Complaint): Size {
    const a = this.spelled(left);
    const b = this.spelled(right);
    if (a === b || this.#areEqual(a, b)) return this.spelled(a);
    if (typeof why === "string") this.#requireOfPair(eq(a, b), `${why} ({0} and {1})`, a, b);
    else this.#require(eq(a, b), why.fault, why.details);
    return this.#identify(a, b);
  }

  atMost(a: Size, b: Size, why: string): void {
    this.#require(le(this.spelled(a), this.spelled(b)), { error: "shape", message: why }, []);
  }

  stretch(small: Size, large: Size, why: string): void {
    const a = this.spelled(small);
    const b = this.spelled(large);
    if (a === b || a === 1 || covers(b, a) || this.#areEqual(a, b) || this.#areEqual(a, 1)) return;
    if (levelOf(a) === 0) this.equal(a, b, why);
    else this.#requireOfPair(or(eq(a, b), eq(a, 1)), `${why} ({0} and {1})`, a, b);
  }

  broadcast(left: Size, right: Size): Size {
    if (left === right || right === 1) return left;
    const a = this.spelled(left);
    const b = this.spelled(right);
    if (a === b || a === 1 || b === 1) return a === 1 ? b : a;
    if (this.#areEqual(a, b) || this.#areEqual(b, 1)) return this.spelled(a);
    if (this.#areEqual(a, 1) || covers(b, a)) return this.spelled(b);
    if (covers(a, b)) return a;
    const stretches = (size: Size): Size => (levelOf(size) > 0 ? eq(size, 1) : 0);
    this.#requireOfPair(or(eq(a, b), stretches(a), stretches(b)), "sizes {0} and {1} do not broadcast", a, b);
    if (levelOf(a) === 0 || levelOf(b) === 0) return plainer(a, b);
    const joint = where(eq(a, 1), b, a);
    if (typeof joint !== "number" && joint !== a)
      broadcastParts.set(joint, new Set([...partsOf(a), ...partsOf(b), joint]));
    return joint;
  }

  /** The shape that these broadcast to. */
  broadcastShapes(shapes: readonly Sizes[]): Sizes {
    return shapes.reduce((joint, shape) => {
      const [long, short] = shape.length > joint.length ? [shape, joint] : [joint, shape];
      const lead = long.length - short.length;
      if (long === short || short.length === 0) return long;
      return long.map((size, axis) => (axis < lead ? size : this.broadcast(size, short[axis - lead])));
    });
  }

  /** A result must have few enough elements to be counted in a word. Each partial product is checked, so none wraps. */
  addressable(shape: Sizes): void {
    if (shape.every((size) => typeof size === "number")) return;
    let count: Size = 1;
    const bounds = shape.flatMap((size) => {
      count = mul(count, size);
      return [le(size, LIMITS.elements), le(0, count), le(count, LIMITS.elements)];
    });
    this.#require(and(...bounds), { error: "tooLarge" }, shape);
  }
}
