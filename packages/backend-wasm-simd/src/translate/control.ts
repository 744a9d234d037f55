import { bodyOutputs, type Graph, range, type Shape, scanInputs, type Variable } from "@tensorloom/ir/internal";
import { i32, i64, select } from "../asm/index.ts";
import { BlockBuilder } from "../block-builder.ts";
import { type Buffer, denseView, eachBuffer, literalView, shuffled, type View, windowed } from "../plan/view.ts";
import type { Block } from "../plan/work.ts";
import type { Rules } from "./rule.ts";

/** For the cost of a loop whose length only the call knows. */
const GUESSED_STEPS = 1000;

function enter(outer: BlockBuilder, graph: Graph, args: readonly View[]): BlockBuilder {
  const inner = new BlockBuilder(outer.context);
  for (const [i, input] of graph.inputs.entries()) inner.bind(input, args[i]);
  return inner;
}

/** What a step that runs these blocks shows of them to the block around it. */
function seenFromOutside(blocks: readonly Block[]): { blocks: readonly Block[]; reads: View[]; fallible: boolean } {
  const outer = new Set<Buffer>();
  for (const { steps, owner } of blocks) {
    for (const view of steps.flatMap((step) => step.reads))
      eachBuffer(view, (buffer) => buffer.owner !== owner && outer.add(buffer));
  }
  const reads = Array.from(outer, (buffer) => denseView("uint8", [buffer.bytes], buffer));
  return { blocks, reads, fallible: blocks.some(({ steps }) => steps.some((step) => step.fallible)) };
}

const allocateFor = (block: BlockBuilder, { type }: Variable): View => block.allocate(type.dtype, type.shape as Shape);

/** Loops and branches run inside the module. Their bodies read outer buffers where those lie. */
export const controlRules = {
  scan({ block, node, params }, ...inputs) {
    const { steps, limit, sequences, captured, ...start } = scanInputs(inputs, params);
    const visitsAll =
      !params.until && steps.literal !== undefined && limit.literal !== undefined && limit.literal >= steps.literal;
    const carries = start.carries.map((carry) => block.copy(carry));
    const stacks = node.outputs
      .slice(params.carries, -1)
      .map((stack) =>
        visitsAll ? allocateFor(block, stack) : block.copy(literalView(stack.type.dtype, 0, stack.type.shape as Shape)),
      );
    const count = block.allocate("int64", []);
    const position = block.allocate("int64", []);
    const done = block.allocate("bool", []);
    const rowOf = (view: View): View => shuffled(windowed(view, 0, position, 1), range(view.shape.length).slice(1));

    const inner = enter(block, params.body, [...carries, ...sequences.map(rowOf), ...captured]);
    const results = bodyOutputs(params.body.outputs, params);
    // Old values are emitted first, so that their successors can be computed in their place.
    const order = [...results.emitted.keys()].sort(
      (a, b) => Number(!!results.emitted[a].owner) - Number(!!results.emitted[b].owner),
    );
    for (const i of order) inner.write(rowOf(stacks[i]), inner.evaluate([results.emitted[i]])[0]);
    const targets = results.done ? [...carries, done] : carries;
    const values = inner.evaluate(results.done ? [...results.carries, results.done] : results.carries);
    const body = inner.finish(targets.map((target, i) => [target, values[i]]));

    const seen = seenFromOutside([body]);
    block.push({
      ...seen,
      reads: [...seen.reads, steps, limit],
      writes: [...carries, ...stacks, count, position, done],
      emit(driver) {
        const { f, unit } = driver;
        const length = f.let(driver.scalar(steps));
        const bound = f.let(driver.scalar(limit));
        const end = f.let(select(i64.ltS(bound, length), bound, length));
        const step = f.let(i64.const(0));
        const before = unit.parallelCycles;
        f.while(i64.ltS(step, end), () => {
          f.do(i64.store(driver.address(position), params.reverse ? i64.sub(i64.sub(end, 1), step) : step));
          driver.run(body);
          f.set(step, i64.add(step, 1));
          if (params.until) f.if(i32.load8U(driver.address(done)), () => f.set(end, 0));
        });
        f.do(i64.store(driver.address(count), step));
        unit.parallelCycles = before + (unit.parallelCycles - before) * Number(steps.literal ?? GUESSED_STEPS);
      },
    });
    return [...carries, ...stacks, count];
  },

  cond({ block, node, params }, condition, ...args) {
    const results = node.outputs.map((output) => allocateFor(block, output));
    const [whenTrue, whenFalse] = [params.whenTrue, params.whenFalse].map((graph) => {
      const inner = enter(block, graph, args);
      return inner.finish(inner.evaluate(graph.outputs).map((value, i) => [results[i], value]));
    });
    const seen = seenFromOutside([whenTrue, whenFalse]);
    block.push({
      ...seen,
      reads: [...seen.reads, condition],
      writes: results,
      emit: (driver) =>
        driver.f.if(
          i32.wrap(driver.scalar(condition)),
          () => driver.run(whenTrue),
          () => driver.run(whenFalse),
        ),
    });
    return results;
  },
} satisfies Rules;
