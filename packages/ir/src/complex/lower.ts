import { Cell } from "../arrays/cell.ts";
import { realDType } from "../arrays/dtype.ts";
import { NDArray } from "../arrays/ndarray.ts";
import { GraphError } from "../base/errors.ts";
import { isBuiltIn, isOp, type OpName, ownerIf } from "../catalog/ops.ts";
import * as prim from "../catalog/prim.ts";
import { traitsOf } from "../catalog/traits.ts";
import { convolutionOps } from "../composites/convolution-ops.ts";
import type { Apply } from "../graph/apply.ts";
import { Graph, graphsOf, mapGraphs } from "../graph/graph.ts";
import { Program, type Update } from "../graph/program.ts";
import { SharedVariable } from "../graph/shared.ts";
import { reapply, rebuild } from "../graph/traverse.ts";
import { constantOf } from "../graph/type.ts";
import { type Constant, Variable } from "../graph/variable.ts";
import { expand } from "../passes/expand.ts";
import type { Pair } from "../special/complex-arithmetic.ts";
import { isComplexTensor, packArray, packOp, packType } from "./packed.ts";
import { RULES } from "./rules.ts";

const isComplexVariable = ({ type }: Variable): boolean => isComplexTensor(type);

function holdsComplex({ inputs, outputs, nodes }: Pick<Graph, "inputs" | "outputs" | "nodes">): boolean {
  return inputs.some(isComplexVariable) || outputs.some(isComplexVariable) || nodes.some(touchesComplex);
}

function touchesComplex({ inputs, outputs, op }: Apply): boolean {
  return inputs.some(isComplexVariable) || outputs.some(isComplexVariable) || graphsOf(op).some(holdsComplex);
}

const CONVOLUTIONS: readonly unknown[] = Object.values(convolutionOps);

/** Their decompositions would build the matrix of patches. */
const staysWhole = ({ op }: Apply): boolean => CONVOLUTIONS.includes(op.def);

/** While a graph is rebuilt, each complex variable is a constant or a `complex` node over its two parts. */
function partsOf(z: Variable): Pair {
  if (!isComplexVariable(z)) return [z, z];
  const [x, y] =
    ownerIf(z, "complex")?.inputs ??
    [0, 1].map((part) => {
      const { dtype, shape, data } = (z as Constant).value;
      return constantOf(
        new NDArray(
          realDType(dtype),
          shape,
          (data as Float64Array).filter((_, i) => i % 2 === part),
        ),
      );
    });
  return [x, y];
}

function pack(z: Variable): Variable {
  if (!isComplexVariable(z)) return z;
  return prim.concat(
    partsOf(z).map((part) => prim.expandDims(part, [z.ndim])),
    z.ndim,
  );
}

/** The packed variable that stands for `original`, in the form that `partsOf` reads. */
function unpack(packed: Variable, original: Variable): Variable {
  if (!isComplexVariable(original)) return packed;
  const [x, y] = [0, 1].map((part) => prim.squeeze(prim.window(packed, original.ndim, part, 1), [original.ndim]));
  return prim.complex(x, y);
}

function lowerNode(node: Apply, inputs: readonly Variable[]): readonly Variable[] | undefined {
  if (!touchesComplex(node)) return undefined;
  const builtIn = isBuiltIn(node.op.def);
  const rule = builtIn ? RULES[node.op.name as OpName] : undefined;
  if (rule) {
    const result = rule(inputs.map(partsOf), node);
    return [result instanceof Variable ? result : prim.complex(...result)];
  }
  const { linear, view } = traitsOf(node.op.def);
  if (linear || view) {
    const parts = inputs.map(partsOf);
    const [x, y] = [0, 1].map(
      (part) =>
        reapply(
          node,
          parts.map((pair) => pair[part]),
        )[0],
    );
    return [prim.complex(x, y)];
  }
  if (builtIn && !isOp(node, "ifelse") && graphsOf(node.op).length === 0) {
    throw new GraphError(`${node.op.name} has no rule for complex tensors`);
  }
  // Loops and branches care for no axis but the first, so they take packed tensors as they are.
  const op = builtIn ? mapGraphs(node.op, lowerGraph) : packOp(node);
  return reapply(node, inputs.map(pack), op).map((output, i) => unpack(output, node.outputs[i]));
}

const packedInput = (input: Variable): Variable =>
  isComplexVariable(input) ? new Variable(packType(input.type), input.name) : input;

/** The packed `results`, computed from the packed variables that stand for `sources`. */
function lowerResults(
  results: readonly Variable[],
  sources: readonly Variable[],
  packed: readonly Variable[],
): Variable[] {
  const replacements = sources.map((source, i) => [source, unpack(packed[i], source)] as const);
  return rebuild(results, replacements, lowerNode).map(pack);
}

function lowerGraph(graph: Graph): Graph {
  const inputs = graph.inputs.map(packedInput);
  return new Graph(inputs, lowerResults(graph.outputs, graph.inputs, inputs));
}

/** A program with no complex tensor in it. */
export interface RealProgram {
  /** Each complex input, output and shared variable keeps its place, as a real one with a last axis of two. */
  readonly program: Program;
  /** For each complex shared variable, the one that stands for it and starts with its value. */
  readonly standIns: ReadonlyMap<SharedVariable, SharedVariable>;
}

/** Turns every complex tensor into real ones. A program that has none is returned itself. */
export function lowerComplex(program: Program): RealProgram {
  const standIns = new Map<SharedVariable, SharedVariable>();
  if (!holdsComplex({ ...program, outputs: program.results })) return { program, standIns };
  for (const shared of program.shared.filter(isComplexVariable)) {
    standIns.set(
      shared,
      new SharedVariable(packType(shared.type), new Cell(packArray(shared.cell.read())), shared.name),
    );
  }
  const inputs = program.inputs.map(packedInput);
  const primitive = expand(program.results, (node) => !touchesComplex(node) || staysWhole(node));
  const results = lowerResults(primitive, [...program.inputs, ...standIns.keys()], [...inputs, ...standIns.values()]);
  const outputs = results.slice(0, program.outputs.length);
  const updates = program.updates.map(([original], i): Update => {
    const target = standIns.get(original) ?? original;
    return [target, prim.narrow(results[outputs.length + i], target.type)];
  });
  return {
    program: new Program({ ...program, inputs, outputs, updates, defaults: program.defaults.map(packArray) }),
    standIns,
  };
}
