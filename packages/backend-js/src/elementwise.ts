import {
  type DType,
  isConstant,
  type KernelTable,
  NDArray,
  OPS,
  type Op,
  type Perform,
  type ScalarPrimitiveName,
  type Shape,
  type TypedArray,
  type Variable,
  workingDType,
} from "@tensorloom/ir/internal";
import { castFunction, SCALAR_NAMES, type ScalarFunction, scalarFunction } from "./scalars.ts";
import { broadcastTo } from "./strides.ts";

type ScalarName = (typeof SCALAR_NAMES)[number];

/** The elements of each input for a result of `shape`. A single element stays single, and is read with step 0. */
function aligned(inputs: readonly NDArray[], shape: Shape): TypedArray[] {
  return inputs.map((input) => (input.data.length === 1 ? input.data : broadcastTo(input, shape).data));
}

function map(compute: ScalarFunction, inputs: readonly NDArray[], dtype: DType, shape: Shape): NDArray[] {
  const result = NDArray.zeros(dtype, shape);
  const { data } = result;
  const [a, b = a, c = a] = aligned(inputs, shape);
  const stepA = Number(a.length > 1);
  const stepB = Number(b.length > 1);
  const stepC = Number(c.length > 1);
  for (let i = 0; i < data.length; i++) {
    data[i] = compute(a[i * stepA] as never, b[i * stepB] as never, c[i * stepC] as never);
  }
  return [result];
}

const COMPARISONS: readonly ScalarName[] = ["eq", "ne", "lt", "le"];

function scalarKernel(name: ScalarName): Perform {
  const compares = COMPARISONS.includes(name);
  return (inputs, _, [shape]) => {
    const { dtype } = inputs[inputs.length - 1];
    return map(scalarFunction(name, dtype), inputs, compares ? "bool" : dtype, shape);
  };
}

/** Whether a fused graph may hold this op. */
export function isScalarPrimitive({ name, def }: Op): boolean {
  return (name === "cast" || SCALAR_NAMES.includes(name as ScalarName)) && (OPS[name as ScalarName] as unknown) === def;
}

/** Takes each element through the whole graph. A register is an array of one, so it rounds as its dtype does. */
const fused: KernelTable["fused"] = (inputs, { graph }, [shape]) => {
  const registers = new Map<Variable, TypedArray>();
  const registerOf = (variable: Variable): TypedArray => {
    if (isConstant(variable)) return variable.value.data;
    if (!registers.has(variable)) registers.set(variable, NDArray.zeros(variable.type.dtype, []).data);
    return registers.get(variable) as TypedArray;
  };
  const instructions = graph.nodes.map((node) => {
    const [output] = node.outputs;
    const [a, b = a, c = a] = node.inputs.map(registerOf);
    const { name } = node.op;
    const dtype = workingDType(node);
    const compute =
      name === "cast" ? castFunction(dtype, output.type.dtype) : scalarFunction(name as ScalarName, dtype);
    return { compute, a, b, c, target: registerOf(output) };
  });
  const loads = aligned(inputs, shape).map((source, i) => ({ source, target: registerOf(graph.inputs[i]) }));
  const last = registerOf(graph.outputs[0]);
  const result = NDArray.zeros(graph.outputs[0].type.dtype, shape);
  for (let i = 0; i < result.data.length; i++) {
    for (const { source, target } of loads) target[0] = source[source.length > 1 ? i : 0];
    for (const { compute, a, b, c, target } of instructions) {
      target[0] = compute(a[0] as never, b[0] as never, c[0] as never);
    }
    result.data[i] = last[0];
  }
  return [result];
};

export const elementwiseKernels = {
  ...(Object.fromEntries(SCALAR_NAMES.map((name) => [name, scalarKernel(name)])) as Record<ScalarName, Perform>),
  cast: (inputs, { dtype }, [shape]) => map(castFunction(inputs[0].dtype, dtype), inputs, dtype, shape),
  fused,
} satisfies Required<Pick<KernelTable, ScalarPrimitiveName | "fused">>;
