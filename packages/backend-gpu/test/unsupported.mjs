// The conformance checks that the GPU backend may leave unsupported: those that `isOutOfReach`, and those listed in
// unsupported.txt, which `npm run compatibility` writes.
import { readFileSync } from "node:fs";
import { casesOf, expectedValues } from "@tensorloom/conformance";

export const LIST = new URL("unsupported.txt", import.meta.url);

const ABSENT_DTYPES = ["float64", "complex128", "uint32", "uint64"];
const GREATEST_INTEGER = 2 ** 24 - 1;

/** Whether the case holds a value that docs/gpu.md rules out. It does not ask the backend, whose claims are on trial. */
function isOutOfReach(one) {
  return [...one.inputs, ...expectedValues(one)].some(({ dtype, data }) => {
    if (ABSENT_DTYPES.includes(dtype)) return true;
    const greatest = dtype.includes("int") ? GREATEST_INTEGER : Number.MAX_VALUE;
    return data.some((cell) => !(Math.abs(Number(cell)) <= greatest));
  });
}

/** The lines that the list must have for these results: each case, with its unsupported checks. */
export function linesFor(results) {
  const unsupported = results.filter(({ status }) => status === "unsupported");
  const cases = [...new Set(unsupported.map(({ subject }) => subject))].flatMap(casesOf);
  return cases.flatMap((one) => {
    const own = unsupported.filter((result) => result.case === one.id);
    return own.length && !isOutOfReach(one) ? [`${one.id}: ${own.map(({ check }) => check).join(", ")}`] : [];
  });
}

/** The lines that the list has for one op or function. */
export function listedFor(subject) {
  return readFileSync(LIST, "utf8")
    .split("\n")
    .filter((line) => line.split("/")[1] === subject);
}
