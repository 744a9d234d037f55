import { type Backend, TensorloomError, toposort } from "@tensorloom/ir/internal";
import type { Case, ExpectedError } from "../case.ts";
import { expectedError, expectedValues, graphOf, type Sizes } from "../graph.ts";
import { allFinite } from "../values.ts";
import { compare, Mismatch } from "./compare.ts";
import { compileOn, isRefusal, Unsupported } from "./execute.ts";

async function expectError(
  backend: Backend,
  { error, message = "" }: ExpectedError,
  run: () => Promise<unknown>,
): Promise<void> {
  const wanted = message ? `${error} with "${message}"` : error;
  try {
    await run();
  } catch (thrown) {
    if (isRefusal(backend, thrown)) throw thrown;
    if (thrown instanceof TensorloomError && thrown.name === error && thrown.message.includes(message)) return;
    throw new Mismatch(`threw ${thrown}, expected ${wanted}`);
  }
  throw new Mismatch(`threw nothing, expected ${wanted}`);
}

/** The values, or the error. Static sizes go with few rewrites, so that the backend meets each op as it was built. */
export async function checkPerform(backend: Backend, one: Case, sizes: Sizes): Promise<void> {
  const mode = sizes === "static" ? "fast_compile" : "fast_run";
  const expected = expectedValues(one);
  if (!backend.capabilities.keepsNonFinite && ![...one.inputs, ...expected].every(allFinite)) {
    throw new Unsupported("the backend does not keep NaN and infinity");
  }
  const error = expectedError(one);
  if (error) return expectError(backend, error, () => compileOn(backend, graphOf(one, sizes), mode)(one.inputs));

  const graph = graphOf(one, sizes);
  const call = compileOn(backend, graph, mode);
  const elementwise = toposort(graph.outputs).every(({ op }) => op.def.elementwise);
  const results = await call(one.inputs);
  if (results.length !== expected.length) throw new Mismatch(`${results.length} outputs, expected ${expected.length}`);
  for (const [i, result] of results.entries()) {
    compare(`output ${i}`, result, expected[i], one, elementwise);
    const { type } = graph.outputs[i];
    if (!type.isValidValue(result)) throw new Mismatch(`output ${i} is ${result}, but was inferred to be ${type}`);
  }
}
