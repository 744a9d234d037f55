import { type Apply, blame, type Constant, type Graph, isConstant, isOp, type Variable } from "@tensorloom/ir/internal";
import type { DeviceBuffer } from "../device/device.ts";
import { EXACT } from "../limits.ts";
import type { Action, Plan, PlannedGuard, Step } from "../plan/plan.ts";
import { ANYTHING, rangeOfResult } from "../plan/ranges.ts";
import { countOf, covers, isWide, type Range } from "../tensors.ts";
import type { Call } from "./call.ts";
import { runScan } from "./scan.ts";
import { rangeOfArray, type Value } from "./transfer.ts";

const constantRanges = new WeakMap<Constant, Range>();

function rangeOfConstant(constant: Constant): Range {
  if (!constantRanges.has(constant)) constantRanges.set(constant, rangeOfArray(constant.value));
  return constantRanges.get(constant) as Range;
}

/** Later steps may take an integer to be exact, since the call fails if its guard does. */
const assumeExact = (range: Range): Range =>
  range.map((end) => Math.min(Math.max(end, EXACT[0]), EXACT[1])) as [number, number];

/** One pass over a plan. */
class Evaluation {
  readonly #call: Call;
  readonly #buffers = new Map<Variable, DeviceBuffer>();
  readonly #ranges = new Map<Variable, Range>();

  constructor(call: Call) {
    this.#call = call;
  }

  async run({ inputs, outputs, steps }: Plan, args: readonly (Value | undefined)[]): Promise<Value[]> {
    for (const [i, value] of args.entries()) if (value) this.#bind(inputs[i], value);
    for (const step of steps) {
      try {
        await this.#step(step);
      } catch (error) {
        throw blame(error, step.node.origin);
      }
    }
    const results = outputs.map((output) => this.#call.hold(this.#valueOf(output)));
    for (const output of new Set(outputs)) {
      if (output.owner && !inputs.includes(output)) this.#call.release(this.#valueOf(output));
    }
    return results;
  }

  #bind(variable: Variable, { buffer, range }: Value): void {
    this.#buffers.set(variable, buffer);
    this.#ranges.set(variable, range);
  }

  #rangeOf(variable: Variable): Range {
    return isConstant(variable) ? rangeOfConstant(variable) : (this.#ranges.get(variable) ?? ANYTHING);
  }

  #valueOf(variable: Variable): Value {
    if (isConstant(variable)) return this.#call.constant(variable);
    return { buffer: this.#buffers.get(variable) as DeviceBuffer, range: this.#rangeOf(variable) };
  }

  async #step({ node, action, guards, frees }: Step): Promise<void> {
    if (action?.kind === "control") {
      const results = await this.#control(node, action.graphs);
      for (const [i, output] of node.outputs.entries()) this.#bind(output, results[i]);
    } else {
      const [output] = node.outputs;
      const range = rangeOfResult(
        node,
        node.inputs.map((input) => this.#rangeOf(input)),
      );
      this.#ranges.set(output, range);
      if (action) this.#buffers.set(output, await this.#compute(action, output));
      for (const guard of guards)
        if (!covers(guard.allowed, this.#rangeOf(guard.subject))) await this.#probe(guard, node);
      if (isWide(output.type.dtype)) this.#ranges.set(output, assumeExact(range));
    }
    for (const variable of frees) this.#call.release(this.#valueOf(variable));
  }

  async #compute(action: Exclude<Action, { kind: "control" }>, output: Variable): Promise<DeviceBuffer> {
    if (action.kind === "empty") return this.#call.allocate(0);
    if (action.kind === "alias") return this.#call.hold(this.#valueOf(action.source)).buffer;
    const { source, operands } = action.kernel;
    const buffers = operands.map((operand) => this.#valueOf(operand).buffer);
    return this.#call.launch(source, buffers, countOf(output));
  }

  async #probe({ reads, probe, allowed, fail }: PlannedGuard, { origin }: Apply): Promise<void> {
    const args = reads.map((variable) => this.#valueOf(variable));
    const [{ buffer }] = await evaluate(probe(), args, this.#call);
    await this.#call.judgeLater({
      buffer,
      judge([least, most, ...details]) {
        try {
          if (!covers(allowed, [least, most])) fail(most > allowed[1] ? most : least, details);
        } catch (error) {
          throw blame(error, origin);
        }
      },
    });
  }

  async #control(node: Apply, plans: ReadonlyMap<Graph, Plan>): Promise<Value[]> {
    const call = this.#call;
    const run = (graph: Graph, args: readonly Value[]): Promise<Value[]> =>
      evaluate(plans.get(graph) as Plan, args, call);
    const scalar = (x: Variable): number | Promise<number> =>
      isConstant(x) ? Number(x.value.data[0]) : call.scalar(this.#valueOf(x));
    const valuesFrom = (first: number): Value[] => node.inputs.slice(first).map((input) => this.#valueOf(input));
    if (isOp(node, "scan")) {
      const visits = Math.min(await scalar(node.inputs[0]), await scalar(node.inputs[1]));
      return runScan(node, visits, valuesFrom(2), (args) => run(node.op.params.body, args), call);
    }
    const { whenTrue, whenFalse } = node.op.params as Record<string, Graph>;
    return run((await scalar(node.inputs[0])) ? whenTrue : whenFalse, valuesFrom(1));
  }
}

/** Runs a plan on values that the caller holds throughout. Each result is held once for the caller. */
export function evaluate(plan: Plan, args: readonly (Value | undefined)[], call: Call): Promise<Value[]> {
  return new Evaluation(call).run(plan, args);
}
