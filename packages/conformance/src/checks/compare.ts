import {
  DTYPE_INFO,
  formatShape,
  isComplex,
  isInexact,
  type NDArray,
  realDType,
  sameShape,
  stridesOf,
  type Tolerance,
} from "@tensorloom/ir/internal";

/** A backend's answer is not the right one. */
export class Mismatch extends Error {
  override name = "Mismatch";
}

const DEFAULTS = {
  float32: { rtol: 2e-5, smallestNormal: 2 ** -126 },
  float64: { rtol: 1e-11, smallestNormal: 2 ** -1022 },
};

function largestFinite(cells: Float64Array): number {
  return cells.reduce((most, cell) => (Number.isFinite(cell) ? Math.max(most, Math.abs(cell)) : most), 0);
}

function closeness(expected: NDArray, tolerance: Tolerance, elementwise: boolean): (got: number, i: number) => boolean {
  const cells = expected.data as Float64Array;
  const defaults = DEFAULTS[realDType(expected.dtype) as keyof typeof DEFAULTS];
  // A sum that cancels is only as accurate as its terms, so its error is measured against the whole result.
  const { rtol = defaults.rtol, atol = rtol * (elementwise ? defaults.smallestNormal : largestFinite(cells)) } =
    tolerance;
  const paired = isComplex(expected.dtype);
  return (got, i) => {
    if (!Number.isFinite(cells[i])) return Object.is(got, cells[i]);
    const partner = paired && Number.isFinite(cells[i ^ 1]) ? Math.abs(cells[i ^ 1]) : 0;
    return Math.abs(got - cells[i]) <= atol + rtol * Math.max(Math.abs(cells[i]), partner);
  };
}

/** Throws unless `actual` has the dtype, shape and storage of `expected`. */
export function compareTypes(what: string, actual: NDArray, expected: NDArray): void {
  if (actual?.dtype !== expected.dtype) {
    throw new Mismatch(`${what} has dtype ${actual?.dtype}, expected ${expected.dtype}`);
  }
  if (!sameShape(actual.shape, expected.shape)) {
    throw new Mismatch(`${what} has shape ${formatShape(actual.shape)}, expected ${formatShape(expected.shape)}`);
  }
  if (!(actual.data instanceof DTYPE_INFO[expected.dtype].storage) || actual.data.length !== expected.data.length) {
    throw new Mismatch(
      `${what} is ${expected}, but is stored as ${actual.data.constructor.name}(${actual.data.length})`,
    );
  }
}

/** Throws unless the arrays agree, naming the first element that does not. */
export function compare(
  what: string,
  actual: NDArray,
  expected: NDArray,
  tolerance: Tolerance = {},
  elementwise = false,
): void {
  compareTypes(what, actual, expected);
  const close = isInexact(expected.dtype) ? closeness(expected, tolerance, elementwise) : () => false;
  const wrong: number[] = [];
  for (let i = 0; i < expected.data.length; i++) {
    if (actual.data[i] !== expected.data[i] && !close(actual.data[i] as number, i)) wrong.push(i);
  }
  if (!wrong.length) return;
  const [first] = wrong;
  const element = isComplex(expected.dtype) ? first >> 1 : first;
  const index = stridesOf(expected.shape).map((stride, axis) => Math.floor(element / stride) % expected.shape[axis]);
  const tally = `${wrong.length} of ${expected.data.length} values are wrong`;
  throw new Mismatch(`${what} at [${index}] is ${actual.data[first]}, expected ${expected.data[first]} (${tally})`);
}
