import {
  leastOf,
  mayWrap,
  mostOf,
  type Operator,
  type Polynomial,
  productRange,
  type Size,
  type SizeSpace,
  termOf,
  termsOf,
  typicalOf,
} from "./polynomial.ts";

/** Past these bounds a product is left as an atom, since multiplying out could take exponential time. */
const MOST_TERMS = 64;
const MOST_FACTORS = 32;

/** What each operator does to numbers. */
export const ON_NUMBERS: Readonly<Record<Operator, (a: number, b: number, c: number) => number>> = {
  mul: (a, b) => a * b + 0,
  floorDiv: (a, b) => (b === 0 ? 0 : Math.floor(a / b) + 0),
  maximum: (a, b) => Math.max(a, b),
  minimum: (a, b) => Math.min(a, b),
  lt: (a, b) => Number(a < b),
  eq: (a, b) => Number(a === b),
  where: (condition, a, b) => (condition ? a : b),
};

const spaceOf = (...sizes: Size[]): SizeSpace => (sizes.find((size) => typeof size !== "number") as Polynomial).space;

function operation(kind: Operator, operands: Size[], least: number, most: number): Size {
  if (least === most) return least;
  const [a, b, c] = operands.map(typicalOf);
  return spaceOf(...operands).operation(kind, operands, least, most, ON_NUMBERS[kind](a, b, c));
}

/** The operands of a symmetric operator, in one order whichever way they came. */
function sorted(a: Size, b: Size): Size[] {
  return typeof a === "number" || (typeof b !== "number" && b.id < a.id) ? [b, a] : [a, b];
}

export function add(a: Size, b: Size): Size {
  if (typeof a === "number") return typeof b === "number" ? a + b : add(b, a);
  if (b === 0) return a;
  let result = a.sums.get(b);
  if (result === undefined) {
    result = a.space.sum([...a.terms, ...termsOf(b)]);
    a.sums.set(b, result);
  }
  return result;
}

export function sub(a: Size, b: Size): Size {
  return a === b ? 0 : add(a, mul(b, -1));
}

export function mul(a: Size, b: Size): Size {
  if (typeof a === "number") return typeof b === "number" ? a * b + 0 : mul(b, a);
  if (b === 0 || b === 1) return b === 0 ? 0 : a;
  let result = a.products.get(b);
  if (result === undefined) {
    result = multipliedOut(a, b);
    a.products.set(b, result);
  }
  return result;
}

function multipliedOut(a: Polynomial, b: Size): Size {
  if (typeof b === "number")
    return a.space.sum(a.terms.map((term) => ({ ...term, coefficient: term.coefficient * b })));
  const terms = a.terms.flatMap((left) =>
    b.terms.map((right) =>
      termOf(
        left.coefficient * right.coefficient,
        [...left.atoms, ...right.atoms].sort((x, y) => x.id - y.id),
      ),
    ),
  );
  const isSmall = terms.length <= MOST_TERMS && terms.every(({ atoms }) => atoms.length <= MOST_FACTORS);
  if (isSmall) return a.space.sum(terms);
  const { least, most } = productRange(a, b);
  const isBounded = Math.max(-least, most) < 2 ** 62;
  return operation("mul", sorted(a, b), isBounded ? least : -(2 ** 63), isBounded ? most : 2 ** 63);
}

export const product = (sizes: readonly Size[]): Size => sizes.reduce(mul, 1);

/** Rounds down; a division by zero gives 0. */
export function floorDiv(a: Size, b: Size): Size {
  if (typeof a === "number" && typeof b === "number") return ON_NUMBERS.floorDiv(a, b, 0);
  if (a === 0 || b === 0 || b === 1) return b === 1 ? a : 0;
  if (typeof b !== "number" || b < 0) {
    const reach = Math.max(-leastOf(a), mostOf(a));
    return operation("floorDiv", [a, b], leastOf(a) >= 0 && leastOf(b) >= 0 ? 0 : -reach, reach);
  }
  const { terms, space, least, most } = a as Polynomial;
  if (!mayWrap(a) && terms.every(({ coefficient, atoms }) => atoms.length === 0 || coefficient % b === 0)) {
    return space.sum(terms.map((term) => ({ ...term, coefficient: Math.floor(term.coefficient / b) })));
  }
  return operation("floorDiv", [a, b], Math.floor(least / b), Math.floor(most / b));
}

export const ceilDiv = (a: Size, b: Size): Size => floorDiv(add(a, sub(b, 1)), b);
export const roundUp = (size: Size, multiple: number): Size => mul(ceilDiv(size, multiple), multiple);
/** With the sign of `b`, and 0 where that is 0. */
export const mod = (a: Size, b: Size): Size => where(eq(b, 0), 0, sub(a, mul(floorDiv(a, b), b)));

/** Whether `a + margin <= b` in every call. */
function staysBelow(a: Size, b: Size, margin: number): boolean {
  const isExact = Math.abs(mostOf(a)) < Number.MAX_SAFE_INTEGER;
  if (isExact && mostOf(a) + margin <= leastOf(b)) return true;
  if (typeof a === "number" || typeof b === "number" || mayWrap(a) || mayWrap(b)) return false;
  return leastOf(sub(b, a)) >= margin;
}

export function maximum(a: Size, b: Size): Size {
  if (typeof a === "number" && typeof b === "number") return Math.max(a, b);
  if (a === b || staysBelow(a, b, 0)) return b;
  if (staysBelow(b, a, 0)) return a;
  return operation("maximum", sorted(a, b), Math.max(leastOf(a), leastOf(b)), Math.max(mostOf(a), mostOf(b)));
}

export function minimum(a: Size, b: Size): Size {
  if (typeof a === "number" && typeof b === "number") return Math.min(a, b);
  if (a === b || staysBelow(a, b, 0)) return a;
  if (staysBelow(b, a, 0)) return b;
  return operation("minimum", sorted(a, b), Math.min(leastOf(a), leastOf(b)), Math.min(mostOf(a), mostOf(b)));
}

export function lt(a: Size, b: Size): Size {
  if (typeof a === "number" && typeof b === "number") return Number(a < b);
  if (a === b || staysBelow(b, a, 0)) return 0;
  return staysBelow(a, b, 1) ? 1 : operation("lt", [a, b], 0, 1);
}

export function eq(a: Size, b: Size): Size {
  if (a === b || (typeof a === "number" && typeof b === "number")) return Number(a === b);
  return staysBelow(a, b, 1) || staysBelow(b, a, 1) ? 0 : operation("eq", sorted(a, b), 0, 1);
}

export function where(condition: Size, a: Size, b: Size): Size {
  if (typeof condition === "number") return condition ? a : b;
  if (a === b) return a;
  return operation("where", [condition, a, b], Math.min(leastOf(a), leastOf(b)), Math.max(mostOf(a), mostOf(b)));
}

export const not = (condition: Size): Size => sub(1, condition);
export const le = (a: Size, b: Size): Size => not(lt(b, a));
export const and = (...conditions: Size[]): Size => conditions.reduce(minimum, 1);
export const or = (...conditions: Size[]): Size => conditions.reduce(maximum, 0);

/** Each operator by its name. */
export const OPERATORS: Readonly<Record<Operator, (a: Size, b: Size, c: Size) => Size>> = {
  mul,
  floorDiv,
  maximum,
  minimum,
  lt,
  eq,
  where,
};
