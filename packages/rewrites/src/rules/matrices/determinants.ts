// Determinants by structure. A singular matrix gives 0, and `[0, -Infinity]` from `slogdet`, as by the general method.
import { type Extent, prim, type Variable } from "@tensorloom/ir/internal";
import { type Site, spoiledUnless } from "./site.ts";
import { rootOf } from "./solvers.ts";
import { type Form, isAssembled, isDiagonal, isTriangular } from "./structure.ts";

const { abs, eq, lt, mul, where } = prim;

/** The determinant is the product of `entries` along their last axis, or the square of that. */
interface Pivots {
  readonly entries: Variable;
  readonly isSquared: boolean;
}

/** The determinant is a product of powers of those of smaller matrices. */
interface Power {
  readonly part: Variable;
  readonly exponent: Extent;
}

function pivotsOf(a: Variable, site: Site): Pivots | undefined {
  if (isTriangular(site.structureOf(a))) return { entries: site.checked(prim.diagonal(a)), isSquared: false };
  const root = rootOf(a, site);
  return root && { entries: prim.diagonal(root.factor), isSquared: true };
}

/** det(kron(A, B)) = det(A) ** rows(B) * det(B) ** rows(A), and blocks simply multiply. */
function powersOf(form: Form, site: Site): Power[] {
  const parts = site.squaredParts(form);
  return parts.map((part, i) => ({
    part: site.checked(part),
    exponent: form.kind === "blocks" ? 1 : site.rowsOf(parts[1 - i]),
  }));
}

const exponentFor = (x: Variable, exponent: Extent): Variable => prim.cast(prim.sizeVariable(exponent), x.type.dtype);
const raised = (x: Variable, exponent: Extent): Variable =>
  exponent === 1 ? x : prim.pow(x, exponentFor(x, exponent));
const withoutNegativeZero = (x: Variable): Variable => where(eq(x, 0), 0, x);

/** `product`, but 0 for a singular matrix even if another factor is infinite. That choice would hide the cofactors. */
function zeroIfSingular(isSingular: Variable, product: Variable, site: Site): Variable {
  return site.isForDerivative ? product : where(isSingular, 0, product);
}

function logOfPowers(powers: readonly Power[]): Variable[] {
  const signs: Variable[] = [];
  const logarithms: Variable[] = [];
  for (const { part, exponent } of powers) {
    const [sign, logarithm] = prim.slogdet(part);
    const times = exponentFor(logarithm, exponent);
    signs.push(raised(sign, exponent));
    // An empty product is not singular, whatever its other factor is.
    logarithms.push(exponent === 1 ? logarithm : where(eq(times, 0), 0, mul(times, logarithm)));
  }
  return [withoutNegativeZero(signs.reduce((a, b) => mul(a, b))), logarithms.reduce((a, b) => prim.add(a, b))];
}

/** One power may overflow or underflow where the product does not. Only then does it go by way of logarithms. */
function productOfPowers(powers: readonly Power[], site: Site): Variable {
  const [sign, logarithm] = logOfPowers(powers);
  const isSingular = eq(sign, 0);
  const factors = powers.map(({ part, exponent }) => raised(prim.det(part), exponent));
  const leastNormal = sign.type.dtype === "float32" ? 2 ** -126 : 2 ** -1022;
  const areInRange = factors
    .map((factor) => prim.and(lt(abs(factor), Infinity), prim.or(isSingular, lt(leastNormal, abs(factor)))))
    .reduce((a, b) => prim.and(a, b));
  const direct = factors.reduce((a, b) => mul(a, b));
  const [product] = prim.ifelse(prim.all(areInRange), [direct], [mul(sign, prim.exp(logarithm))]);
  return zeroIfSingular(isSingular, product, site);
}

/** The form of `a`, if its parts are the shortest way. */
function partsToUse(a: Variable, site: Site): Form | undefined {
  const structure = site.structureOf(a);
  return isAssembled(structure.form) && !isDiagonal(structure) ? structure.form : undefined;
}

/** The determinant by a shorter way, if `a` has the structure for one. */
export function determinant(a: Variable, site: Site): Variable | undefined {
  const form = partsToUse(a, site);
  if (form) return productOfPowers(powersOf(form, site), site);
  const pivots = pivotsOf(a, site);
  if (!pivots) return undefined;
  const axes = [a.ndim - 2];
  const product = zeroIfSingular(prim.any(eq(pivots.entries, 0), axes), prim.prod(pivots.entries, axes), site);
  return pivots.isSquared ? mul(product, product) : product;
}

/** The same for its sign and the logarithm of its absolute value. */
export function logDeterminant(a: Variable, site: Site): Variable[] | undefined {
  const form = partsToUse(a, site);
  if (form) return logOfPowers(powersOf(form, site));
  const structure = site.structureOf(a);
  if (structure.form?.kind === "inverse") {
    const [sign, logarithm] = prim.slogdet(structure.form.parts[0]);
    return [sign, prim.neg(logarithm)].map((result) => spoiledUnless(prim.ne(sign, 0), result));
  }
  const pivots = pivotsOf(a, site);
  if (!pivots) return undefined;
  const axes = [a.ndim - 2];
  const sign = where(prim.any(eq(pivots.entries, 0), axes), 0, prim.prod(prim.sign(pivots.entries), axes));
  const logarithm = prim.sum(prim.log(abs(pivots.entries)), axes);
  return pivots.isSquared ? [abs(sign), mul(2, logarithm)] : [sign, logarithm];
}
