// How the results of two runs differ, and whether reruns of the first account for it.
import { isFloat } from "@tensorloom/ir";

/** How many times further than any rerun a result may lie. */
const MARGIN = 8;

/** The places where the results differ: `{ output }` for a dtype or shape, and `{ output, at }` for an element. */
export function differences(expected, actual, agree) {
  return expected.flatMap((want, output) => {
    const got = actual[output];
    if (`${got}` !== `${want}`) return [{ output, want: `${want}`, got: `${got}` }];
    const places = [...want.data.keys()].filter((at) => !agree(want.data[at], got.data[at], want.dtype));
    return places.map((at) => ({ output, at, want: want.data[at], got: got.data[at], type: `${want}` }));
  });
}

export function describeDifference({ output, at, want, got }) {
  return at === undefined
    ? `output ${output} is ${got}, not ${want}`
    : `output ${output} has ${got} at ${at}, not ${want}`;
}

/** A test that two elements are equal, both NaN, or finite floats that are near each other. */
export const within = (tolerance) => (a, b, dtype) =>
  a === b ||
  Object.is(a, b) ||
  (isFloat(dtype) && Math.abs(a - b) <= tolerance * (1 + Math.min(Math.abs(a), Math.abs(b))) && Number.isFinite(a - b));

/** The element of a difference in each run that has it. */
function cellsAt({ output, at, type }, runs) {
  return runs.flatMap(({ values }) => (`${values?.[output]}` === type ? [values[output].data[at]] : []));
}

/** Whether the runs come to what was got: a shape, NaN or infinity exactly, and a number as near as they are spread. */
export function reaches(runs, difference, tolerance) {
  if (difference.at === undefined)
    return runs.some(({ values }) => `${values?.[difference.output]}` === difference.got);
  const got = Number(difference.got);
  const cells = cellsAt(difference, runs).map(Number);
  if (!Number.isFinite(got)) return cells.includes(got);
  const finite = cells.filter(Number.isFinite);
  const spread = Math.max(...finite) - Math.min(...finite);
  if (!difference.type.startsWith("float") && spread === 0) return cellsAt(difference, runs).includes(difference.got);
  return finite.some((cell) => Math.abs(cell - got) <= MARGIN * spread + tolerance * (1 + Math.abs(cell)));
}

/** Whether the element is finite in some runs and not in others, so that they say nothing of its right value. */
export function isLost(runs, difference) {
  const cells = cellsAt(difference, runs).map(Number);
  return new Set(cells.map((cell) => (Number.isFinite(cell) ? 0 : cell))).size > 1;
}
