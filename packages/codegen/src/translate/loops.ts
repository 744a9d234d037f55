import { bodyOutputs, range, type ScanParams, scanInputs } from "@tensorloom/ir/internal";
import type { BlockBuilder } from "../plan/block-builder.ts";
import { type Escaping, type LoopSizes, NodeRequirements } from "../shapes/index.ts";
import { add, eq, or, type Size, sub } from "../sizes/index.ts";
import {
  type Buffer,
  buffersOf,
  byteSize,
  effectsOf,
  mismatch,
  reserveStep,
  shuffled,
  type View,
  windowed,
} from "../steps/index.ts";
import type { Rules, Site } from "./rule.ts";

const ROWS_DIFFER = "every step must emit the same shape, but they differ";

const rowOf = (view: View, position: Size): View =>
  shuffled(windowed(view, 0, position, 1), range(view.shape.length).slice(1));

/** The values that a loop emits, stacked. */
class Stack {
  readonly view: View;
  readonly #site: Site<ScanParams>;
  readonly #loop: LoopSizes;
  /** The sizes of a row that the first step settles. */
  readonly #escaping: readonly Escaping[];
  /** Whether it is only as high as the steps that turn out to run. */
  readonly #grows: boolean;
  readonly #hasUnvisitedRows: boolean;

  constructor(site: Site<ScanParams>, loop: LoopSizes, index: number) {
    const { block, walk, node, params } = site;
    const output = node.outputs[params.carries + index];
    const shape = walk.scope.shapeOf(output);
    this.view = block.allocate(output.type.dtype, shape);
    this.#site = site;
    this.#loop = loop;
    this.#escaping = loop.escaping[index];
    this.#grows = shape[0] === loop.counter;
    this.#hasUnvisitedRows = shape[0] !== walk.scope.assumptions.resolve(loop.count);
    for (const { outer } of this.#escaping) block.measure(outer, { value: 0 });
    if (this.#grows || this.#escaping.length > 0) this.#buffer.isSelfReserving = true;
    else if (this.#hasUnvisitedRows) block.clear(this.view);
  }

  get #buffer(): Buffer {
    return this.view.buffer as Buffer;
  }

  /** Adds the work that stores one step's value. */
  put(body: BlockBuilder, position: Size, row: View): void {
    const { counter } = this.#loop;
    const { dtype, shape } = this.view;
    const isFirst = eq(counter, 0);
    for (const { outer, inner } of this.#escaping) {
      const size = this.#site.walk.scope.assumptions.resolve(inner[0]);
      const { fault, details } = mismatch(ROWS_DIFFER, shape.slice(1), row.shape);
      body.guard(or(isFirst, eq(outer, size)), fault, details);
      body.measure(outer, { value: size });
    }
    if (this.#buffer.isSelfReserving) {
      const must = new NodeRequirements(this.#site.walk.scope.assumptions);
      if (!this.#grows) must.addressable(shape);
      for (const { condition, fault, details } of must.checks) body.guard(condition, fault, details);
      const height = this.#grows ? add(counter, 1) : shape[0];
      body.push(reserveStep(this.#buffer, byteSize(dtype, shape.with(0, height)), this.#grows));
      const cleared = (arm: BlockBuilder) => {
        arm.clear(this.view);
        return arm.finish();
      };
      if (this.#hasUnvisitedRows) body.branch(isFirst, cleared, (arm) => arm.finish());
    }
    body.write(rowOf(this.view, position), row);
  }
}

/** A loop runs inside the module. Its body reads outer buffers where those lie. */
export const loopRules = {
  scan(site, ...inputs) {
    const { walk, block, node, params } = site;
    const { resolve } = walk.scope.assumptions;
    const loop = walk.scope.loops.get(node) as LoopSizes;
    const { counter } = loop;
    const end = resolve(loop.end);
    const position = params.reverse ? sub(sub(end, 1), counter) : counter;
    const results = bodyOutputs(params.body.outputs, params);
    const operands = scanInputs(inputs, params);
    const [sequences, captured] = [operands.sequences, operands.captured].map((views) =>
      views.map((view) => walk.setAside(view, operands.carries)),
    );
    const carries = operands.carries.map((carry) => walk.successorOf(carry));
    const stacks = results.emitted.map((_, i) => new Stack(site, loop, i));
    const done = results.done && block.allocate("bool", []);

    const body = block.nested();
    const slices = sequences.map((sequence) => rowOf(sequence, position));
    const inner = walk.enter(body, loop.body, params.body, [...carries, ...slices, ...captured]);
    // Old values are emitted first, so that their successors can be computed in their place.
    const isComputed = (i: number): number => Number(results.emitted[i].owner !== undefined);
    for (const i of range(stacks.length).sort((a, b) => isComputed(a) - isComputed(b))) {
      stacks[i].put(body, position, inner.evaluate([results.emitted[i]])[0]);
    }
    const targets = done ? [...carries, done] : carries;
    const values = inner.evaluate(results.done ? [...results.carries, results.done] : results.carries);
    inner.check(loop.closing);
    const effects = effectsOf([body.finish(targets.map((target, i) => [target, values[i]]))]);

    const stacked = stacks.map(({ view }) => view);
    const writes = [...new Set([...effects.writes, ...buffersOf([...targets, ...stacked])])];
    // The counter of a loop that stops early is one of its results.
    block.push({
      kind: "scan",
      ...effects,
      writes,
      isEssential: effects.isEssential || params.until,
      counter,
      end,
      done,
    });
    return [...carries, ...stacked, block.scalar("int64", resolve(loop.count))];
  },
} satisfies Rules;
