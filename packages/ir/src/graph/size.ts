import { isConstant, type Variable } from "./variable.ts";

export type SizeOperator = "add" | "sub" | "mul" | "floorDiv" | "maximum" | "minimum" | "broadcast";

/** What a symbolic size stands for: an axis of a variable, an integer scalar, or arithmetic on sizes. */
export type SizeTerm =
  | { readonly kind: "dim"; readonly variable: Variable; readonly axis: number }
  | { readonly kind: "value"; readonly variable: Variable }
  | { readonly kind: SizeOperator; readonly left: Extent; readonly right: Extent };

let sizesMade = 0;

/** A size that is not known until the call. Equal expressions are one object, so `===` proves equality. */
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

/** The size that an integer scalar holds. */
export function from(size: SizeLike): Extent {
  if (typeof size === "number" || size instanceof SymbolicSize) return size;
  if (isConstant(size)) return Number(size.value.data[0]);
  const node = size.owner;
  // A custom op may have this name too, but not without a way to compute it.
  const isDim = node?.op.name === "dim" && !node.op.def.perform && !node.op.def.decompose && !node.op.def.kernels;
  return isDim ? of(node.inputs[0], node.op.params.axis as number) : leaf(size, VALUE);
}

/** Arithmetic that gives `null` only when it is given `null`. */
export type SizeFunction = <A extends Size, B extends Size>(a: A, b: B) => Extent | Extract<A | B, null>;

function operator(
  kind: SizeOperator,
  compute: (a: number, b: number) => number,
  simplify: (a: Size, b: Size) => Size | undefined,
): SizeFunction {
  const combine = (a: Size, b: Size): Size => {
    if (typeof a === "number" && typeof b === "number") return compute(a, b) + 0;
    const simple = simplify(a, b);
    if (simple !== undefined) return simple;
    if (a === null || b === null) return null;
    // The newer operand keeps the result, so a long-lived size does not keep short-lived graphs alive.
    const keeper = typeof a === "number" || (typeof b !== "number" && b.id > a.id) ? b : a;
    return (keeper as SymbolicSize).derive(kind, a, b);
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

export const add: SizeFunction = operator(
  "add",
  (a, b) => a + b,
  (a, b) => (a === 0 ? b : b === 0 ? a : undefined),
);
export const sub: SizeFunction = operator(
  "sub",
  (a, b) => a - b,
  (a, b) => (b === 0 ? a : a === b && a !== null ? 0 : remainderOf(a, "add", b)),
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
  (a, b) => (b === 1 ? a : typeof b === "number" && b !== 0 ? remainderOf(a, "mul", b) : undefined),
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
export function isNatural(size: Extent, depth = 6): boolean {
  if (typeof size === "number") return size >= 0;
  const { term } = size;
  if (term.kind === "dim" || term.kind === "broadcast") return true;
  if (term.kind === "value" || term.kind === "sub" || depth === 0) return false;
  const left = isNatural(term.left, depth - 1);
  const right = isNatural(term.right, depth - 1);
  return term.kind === "maximum" ? left || right : left && right;
}

/** The product of any number of sizes. */
export function product<S extends Size>(sizes: readonly S[]): Extent | Extract<S, null> {
  return sizes.reduce<Size>((total, size) => mul(total, size), 1) as Extent;
}

/** Rounds up. */
export function ceilDiv<S extends Size>(size: S, divisor: number): Extent | Extract<S, null> {
  return floorDiv(add(size, divisor - 1), divisor) as Extent;
}
