import { afterEach, expect, test, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());

// Each example asserts its own result as it runs.
test.each([
  ["eight-schools", /^tau +3\.\d\d/],
  ["kalman", /^r +[\d.]+ ±/],
  ["recurrent", /^accuracy/],
])(
  "%s runs to its end",
  async (name, lastLine) => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    await import(`../src/${name}.ts`);
    expect(log.mock.lastCall[0]).toMatch(lastLine);
  },
  120_000,
);
