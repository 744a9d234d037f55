import { expect, test } from "vitest";
import { prim, TensorType, toposort, Variable } from "../src/internal.ts";

test("the order of a large graph is remembered only for the same outputs, and is the caller's to change", () => {
  const x = new Variable(new TensorType("float64", []));
  const aside = prim.exp(x);
  const chain = [prim.sin(x)];
  while (chain.length < 2000) chain.push(prim.sin(chain.at(-1)));
  const last = chain.at(-1);
  const idsOf = (variables) => variables.map(({ id }) => id);
  const orderOf = (nodes) => idsOf(nodes.map(({ outputs }) => outputs[0]));

  for (let round = 0; round < 3; round++) expect(orderOf(toposort([last]).reverse())).toEqual(idsOf(chain).reverse());
  expect(orderOf(toposort([last], new Set([chain[1997]])))).toEqual(idsOf(chain.slice(1998)));
  expect(orderOf(toposort([aside, last]))).toEqual(idsOf([aside, ...chain]));
  expect(orderOf(toposort([last, aside]))).toEqual(idsOf([...chain, aside]));
});
