import { readdirSync, readFileSync } from "node:fs";
import { casesOf, subjects } from "@tensorloom/conformance";
import { allNodes, DTYPE_GROUPS, OPS, TensorType, toposort, workingDType } from "@tensorloom/ir";
import { expect, test } from "vitest";
import { expectedError, expectedValues, graphOf } from "../src/graph.ts";
import { dtypeOf } from "../src/selection.ts";
import { allFinite } from "../src/values.ts";

const cases = subjects().flatMap(casesOf);
const nodes = cases
  .filter((one) => !expectedError(one))
  .flatMap((one) => allNodes(toposort(graphOf(one, "unknown").outputs)));

/** Whether the op's type rule takes this node's operands with its working dtype changed. */
function admits(node, dtype) {
  const own = workingDType(node);
  const types = node.inputs.map(({ type }) => (type.dtype === own ? new TensorType(dtype, type.shape) : type));
  try {
    return node.op.def.types(types, node.op.params).length > 0;
  } catch {
    return false;
  }
}

test("every op has cases on every real dtype that it admits", () => {
  const missing = Object.keys(OPS).flatMap((name) => {
    const own = nodes.filter(({ op }) => op.name === name);
    if (!own.length) return [name];
    const covered = new Set(own.map(workingDType));
    const sample = own.find((node) => workingDType(node) === "float64") ?? own[0];
    return DTYPE_GROUPS.real
      .filter((dtype) => !covered.has(dtype) && admits(sample, dtype))
      .map((dtype) => `${name} on ${dtype}`);
  });
  expect(missing).toEqual([]);
});

test("every op that takes float32 has a case in it with finite values, which a GPU can run", () => {
  const subjectsWith = (isOfKind) =>
    new Set(cases.filter((one) => dtypeOf(one) === "float32" && isOfKind(one)).map(({ subject }) => subject));
  const isOrdinary = (one) => {
    const values = [...one.inputs, ...expectedValues(one)];
    return (
      !expectedError(one) && values.every((value) => allFinite(value) && value.dtype !== "float64" && value.data.length)
    );
  };
  const ordinary = subjectsWith(isOrdinary);
  expect([...subjectsWith((one) => !expectedError(one))].filter((subject) => !ordinary.has(subject))).toEqual([]);
});

test("ids are unique", () => {
  const ids = cases.map(({ id }) => id).sort();
  expect(ids.filter((id, i) => id === ids[i + 1])).toEqual([]);
});

test("the index lists every module of cases; scripts/casebook.py rewrites it", () => {
  const read = (path) => readFileSync(new URL(`../src/${path}`, import.meta.url), "utf8");
  const modules = ["cases", "fixtures"]
    .flatMap((folder) => readdirSync(new URL(`../src/${folder}`, import.meta.url)).map((file) => `${folder}/${file}`))
    .filter((path) => read(path).includes("export default"));
  expect(modules.filter((path) => !read("generated/suites.ts").includes(`"../${path}"`))).toEqual([]);
});
