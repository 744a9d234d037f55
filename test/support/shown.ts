import { expect } from "vitest";

/** Asserts that a value is what a page shows for it. A fraction need only agree to the digits shown. */
export function expectShown(actual, shown) {
  if (typeof shown === "number" && Number.isFinite(shown) && !Number.isInteger(shown)) {
    const digits = shown.toExponential().replace(/^-|\.|e.*$/g, "").length;
    expect(Number(actual.toPrecision(digits))).toBe(shown);
  } else if (typeof shown === "object" && shown !== null) {
    expect(Object.keys(actual)).toEqual(Object.keys(shown));
    for (const key of Object.keys(shown)) expectShown(actual[key], shown[key]);
  } else {
    expect(actual === 0 ? 0 : actual).toBe(shown);
  }
}
