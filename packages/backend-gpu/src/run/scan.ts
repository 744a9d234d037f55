import { bodyInputs, bodyOutputs, NDArray, type NodeOf } from "@tensorloom/ir/internal";
import { ANYTHING } from "../plan/ranges.ts";
import { countOf, hull, type Range, shapeOf } from "../tensors.ts";
import type { Call } from "./call.ts";
import type { Value } from "./transfer.ts";

/** Kernels are told apart by their source, so it mentions the length. */
function zeros(count: number, call: Call): Promise<Value["buffer"]> {
  return call.launch(`function () {\n// ${count} zeros\nreturn 0;\n}`, [], count);
}

/**
 * Drives a loop from the host. Carries, sequences and stacks stay on the device.
 * `operands` are the node's inputs after its two counts, and `visits` is the lesser of those.
 */
export async function runScan(
  node: NodeOf<"scan">,
  visits: number,
  operands: readonly Value[],
  body: (args: readonly Value[]) => Promise<Value[]>,
  call: Call,
): Promise<Value[]> {
  const { params } = node.op;
  const { sequences, captured, ...start } = bodyInputs(operands, params);
  const sliceCounts = bodyInputs(params.body.inputs, params).sequences.map(countOf);
  const rowCounts = bodyOutputs(params.body.outputs, params).emitted.map(countOf);
  const stacks: { buffer: Value["buffer"]; range: Range }[] = [];
  for (const stack of node.outputs.slice(params.carries, -1)) {
    const isFilled = countOf(stack) === 0 || (!params.until && visits >= shapeOf(stack)[0]);
    const buffer = isFilled ? call.allocate(countOf(stack)) : await zeros(countOf(stack), call);
    stacks.push({ buffer, range: stack.type.dtype === "float32" ? ANYTHING : [0, 0] });
  }

  let carries = start.carries.map((carry) => call.hold(carry));
  let count = 0;
  for (let done = false; !done && count < visits; count++) {
    const position = params.reverse ? visits - 1 - count : count;
    const slices = sequences.map(({ buffer, range }, i): Value => {
      const slice = call.allocate(sliceCounts[i]);
      call.copy(buffer, position * sliceCounts[i], slice, 0, sliceCounts[i]);
      return { buffer: slice, range };
    });
    const results = bodyOutputs(await body([...carries, ...slices, ...captured]), params);
    for (const [i, row] of results.emitted.entries()) {
      call.copy(row.buffer, 0, stacks[i].buffer, position * rowCounts[i], rowCounts[i]);
      stacks[i].range = hull(stacks[i].range, row.range);
    }
    if (results.done) {
      done = (await call.scalar(results.done)) !== 0;
      call.release(results.done);
    }
    for (const value of [...carries, ...slices, ...results.emitted]) call.release(value);
    carries = results.carries;
  }
  const steps = call.upload(new NDArray("int64", [], BigInt64Array.of(BigInt(count))), "the number of steps");
  return [...carries, ...stacks, steps];
}
