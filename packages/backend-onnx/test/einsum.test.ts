import { js } from "@tensorloom/backend-js";
import { FormatError, link, toNDArray } from "@tensorloom/ir";
import { expect, test } from "vitest";
import { importOnnx } from "../src/index.ts";
import { graph, model, node } from "./models.ts";

function einsum(equation, ...operands) {
  const named = Object.fromEntries(operands.map((data, i) => [`x${i}`, toNDArray(data, { dtype: "float32" })]));
  const main = graph({}, [node("Einsum", Object.keys(named).join(" "), "y", { equation })], "y", named);
  return link(importOnnx(model(12, main)), js())
    .call()[0]
    .toArray();
}

const MATRIX = [
  [1, 2],
  [3, 4],
];

test("an ellipsis that the result leaves out is summed", () => {
  expect(einsum("...i->i", MATRIX)).toEqual([4, 6]);
});

test("301 operands are contracted", () => {
  const signs = new Array(301).fill([1, -1]);
  expect(einsum(`${signs.map(() => "i")}->i`, ...signs)).toEqual([1, -1]);
});

test.each(["ij->k", "ij->ii", "i", "ij,jk", "i1"])("%s does not fit one matrix", (equation) => {
  expect(() => einsum(equation, MATRIX)).toThrow(FormatError);
});
