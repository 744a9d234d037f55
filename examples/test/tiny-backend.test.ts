import { runConformance } from "@tensorloom/conformance";
import { expect, test } from "vitest";
import tiny from "../src/tiny-backend.ts";

test("the example backend passes every op that it claims, and is not credited with others", async () => {
  const claimed = Object.keys(tiny().capabilities.ops);
  const { results, table } = await runConformance(tiny(), {
    subjects: [...claimed, "softmax", "sqrt"],
    dtypes: ["float64"],
  });
  expect(results.filter(({ status }) => status === "failed")).toEqual([]);
  const passing = (check) =>
    results.filter((result) => result.check === check && result.status === "passed").map(({ subject }) => subject);
  expect(passing("perform_static")).toEqual(expect.arrayContaining([...claimed, "softmax"]));
  expect(passing("grad")).toEqual(expect.arrayContaining(["mul", "sin", "tanh", "sum", "matmul"]));
  expect(table.sqrt.float64).toBe("unsupported");
});
