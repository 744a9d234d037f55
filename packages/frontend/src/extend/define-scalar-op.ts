import {
  apply,
  applyAll,
  broadcasting,
  currentOrigin,
  type DType,
  DTypeError,
  describeValue,
  expand,
  Graph,
  GraphError,
  isConstant,
  isVariable,
  leavesOf,
  type OpDef,
  param,
  TensorType,
  traced,
  ValueError,
  Variable,
  withOrigin,
} from "@tensorloom/ir/internal";
import { config } from "../core/config.ts";
import { inexactType, promote, type TensorLike } from "../core/operands.ts";
import { callback, readOptions } from "../core/options.ts";
import type { PartialsRule } from "../derivatives/rules/rule.ts";
import { type CustomOp, opName, requireMembers } from "./define-op.ts";

export interface ScalarOpDefinition {
  /** For messages and saved files. */
  readonly name: string;
  /** The number of inputs. By default, the number of parameters that `expression` declares. */
  readonly inputs?: number;
  /** The function of scalars, written with elementwise functions. It is called once for each dtype. */
  expression(...inputs: Variable[]): Variable;
  /** For each input, `d` times the partial derivative, given the inputs and then the output. By default, the expression's. */
  readonly partials?: PartialsRule["partials"];
  /** For a function of one argument: its direction wherever it is defined. */
  readonly monotonic?: "increasing" | "decreasing";
  /** Whether it takes integers and booleans as they are. By default they become `config.floatX`. */
  readonly integers?: boolean;
}

/** The expression on scalars of one dtype. */
function trace({ expression }: ScalarOpDefinition, count: number, dtype: DType): Graph {
  const inputs = Array.from({ length: count }, () => new Variable(new TensorType(dtype, [])));
  // The op must mean the same whenever it is traced, so the dtype decides what `floatX` is.
  const floatX = dtype === "float32" || dtype === "complex64" ? "float32" : "float64";
  const result = config.override({ floatX }, () => expression(...inputs));
  if (!isVariable(result)) throw new GraphError(`the expression must return a variable, got ${describeValue(result)}`);
  const outputs = expand([result], ({ op }) => op.def.elementwise === true);
  const leaves = leavesOf(outputs);
  const outer = leaves.find((leaf) => !inputs.includes(leaf) && !isConstant(leaf));
  if (outer) throw new GraphError(`the expression uses ${outer}; pass that as an input`);
  if (!inputs.every((input) => leaves.includes(input))) throw new GraphError("the expression must use every input");
  const graph = new Graph(inputs, outputs);
  const misfit = graph.nodes.find((node) => !node.op.def.elementwise || node.outputs[0].ndim > 0);
  if (misfit) throw new GraphError(`the expression must be elementwise on scalars, but has ${misfit.outputs[0]}`);
  return graph;
}

/** Defines an elementwise op by an expression. It broadcasts, differentiates, and fuses with its neighbours. */
export const defineScalarOp = traced("defineScalarOp", (definition: ScalarOpDefinition): CustomOp => {
  const own = readOptions(definition, {
    name: opName,
    inputs: param.positive,
    expression: callback,
    partials: param.spec("a list of functions", Array.isArray),
    monotonic: param.oneOf("increasing", "decreasing"),
    integers: param.boolean,
  }) as ScalarOpDefinition;
  requireMembers(own, "name", "expression");
  const { name, expression, inputs: arity = expression.length, partials, monotonic, integers } = own;
  if (arity === 0) throw new ValueError(`${name} needs at least one input; give their number as inputs`);
  if (partials && partials.length !== arity)
    throw new ValueError(`${name} needs ${arity} partials, got ${partials.length}`);
  if (monotonic && arity > 1) throw new ValueError("only a function of one argument can be monotonic");

  const graphs = new Map<DType, Graph>();
  const graphFor = ([{ dtype }, ...rest]: readonly TensorType[]): Graph => {
    if (!dtype || rest.some((type) => type.dtype !== dtype)) throw new DTypeError("the operands must have one dtype");
    const graph = graphs.get(dtype) ?? trace(own, arity, dtype);
    graphs.set(dtype, graph);
    return graph;
  };
  const def: OpDef & Pick<ScalarOpDefinition, "partials"> = {
    ...{ name, arity, params: {}, elementwise: true, monotonic, partials, shapes: broadcasting },
    types: (inputs) => [graphFor(inputs).outputs[0].type.dtype],
    decompose(inputs) {
      // The parts belong to this use of the op, not to the one that first traced it.
      const origin = currentOrigin();
      const graph = graphFor(inputs.map(({ type }) => type));
      return graph.inline(inputs, ({ op }, parts) => withOrigin(origin, () => applyAll(op.def, parts, op.params)));
    },
  };
  const call = traced(name, (...args: TensorLike[]) =>
    apply(def, promote(args, integers ? undefined : inexactType), {}),
  );
  return Object.assign(call, { def }) as CustomOp;
});
