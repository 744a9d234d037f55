import { js } from "@tensorloom/backend-js";
import { expect, test } from "vitest";

test("js() refuses the options of other backends", () => {
  expect(js({}).name).toBe("js");
  expect(() => js({ threads: 2 })).toThrow('js: unknown option "threads"; there are none');
  expect(() => js(2)).toThrow("js: options go in one object, and there are none, got 2");
});
