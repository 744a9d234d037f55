import {
  cutOut,
  describeValue,
  GraphError,
  isConstant,
  isVariable,
  param,
  prim,
  rebuild,
  traced,
  ValueError,
  Variable,
} from "@tensorloom/ir/internal";
import { anyVariable, asVariable, type TensorLike } from "../core/operands.ts";
import { callback, readOptions } from "../core/options.ts";
import { flatten, type Tree, unflatten } from "../core/tree.ts";
import { type GradientOverrides, withDerivatives } from "../derivatives/markers.ts";
import { standingFor } from "./graphs.ts";
import type { Structure, Variables } from "./structure.ts";

export interface SubgraphOptions extends GradientOverrides {
  /** Shown in errors and pictures. */
  readonly name?: string;
  /** Copies the nodes into the caller's graph, so that rewrites see across the boundary. By default it is one node. */
  readonly inline?: boolean;
}

/** The graph from `inputs` to `outputs` as a reusable op. Whatever else the outputs use is passed along unseen. */
export const opFromGraph = traced(
  "opFromGraph",
  <const O extends Structure>(
    inputs: readonly Variable[],
    outputs: O,
    options?: SubgraphOptions,
  ): ((...args: TensorLike[]) => Variables<O>) => {
    const specs = { name: param.text, inline: param.boolean, grad: callback, jvp: callback };
    const { name = "subgraph", inline = false, ...overrides } = readOptions(options, specs);
    if (!Array.isArray(inputs) || !inputs.every((input) => isVariable(input) && !isConstant(input))) {
      throw new GraphError(
        `the inputs must be an array of variables that are not constants, got ${describeValue(inputs)}`,
      );
    }
    if (new Set(inputs).size < inputs.length) throw new GraphError("an input is listed twice");
    const { leaves, layout } = flatten(outputs as Tree<TensorLike>);
    if (leaves.length === 0) throw new GraphError("an op needs at least one output");
    const parameters = inputs.map((input) => new Variable(input.type, input.name));
    const results = rebuild(
      leaves.map(anyVariable),
      inputs.map((input, i) => [input, parameters[i]]),
    );
    const {
      graphs: [graph],
      captured,
    } = cutOut(parameters, [results], new Set());
    const compute = (args: readonly Variable[]): readonly Variable[] =>
      inline ? graph.inline([...args, ...captured]) : prim.call(graph, [...args, ...captured], name);

    return traced(name, (...given: TensorLike[]) => {
      if (given.length !== parameters.length)
        throw new ValueError(`takes ${parameters.length} arguments, got ${given.length}`);
      const args = parameters.map((parameter, i) => {
        const arg = given[i];
        return standingFor(parameter, isVariable(arg) ? arg : asVariable(arg, parameter.type.dtype));
      });
      const isOverridden = overrides.grad ?? overrides.jvp;
      return unflatten(layout, isOverridden ? withDerivatives(name, compute, args, overrides) : compute(args)) as never;
    });
  },
);
