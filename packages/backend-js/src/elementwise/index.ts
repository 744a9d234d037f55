import {
  type DType,
  type Graph,
  isConstant,
  type KernelTable,
  type NDArray,
  OPS,
  type Op,
  type Perform,
  postorder,
  type ScalarPrimitiveName,
  type Shape,
  type Variable,
  workingDType,
} from "@tensorloom/ir/internal";
import type { Register } from "./registers.ts";
import { rotationIn } from "./rotations.ts";
import { LOOP_NAMES, type LoopName, Routine } from "./routine.ts";

type Kernel = (inputs: readonly NDArray[], shape: Shape) => NDArray;

const COMPARISONS: readonly LoopName[] = ["eq", "ne", "lt", "le"];

/** Whether a fused graph may hold this op. */
export function isScalarPrimitive({ name, def }: Op): boolean {
  return LOOP_NAMES.includes(name as LoopName) && (OPS[name as LoopName] as unknown) === def;
}

function kernelOfOp(name: LoopName, operands: readonly DType[], dtype: DType): Kernel {
  const routine = new Routine();
  const registers = operands.map((operand) => routine.input(operand));
  const output = routine.apply(name, registers, operands[operands.length - 1], dtype);
  return (inputs, shape) => routine.run(inputs, output, dtype, shape);
}

function kernelOfGraph({ inputs, outputs: [result] }: Graph): Kernel {
  const routine = new Routine();
  const operandsOf = ({ owner }: Variable): readonly Variable[] => {
    const rotation = owner && rotationIn(owner);
    return rotation ? [rotation.word] : (owner?.inputs ?? []);
  };
  const variables = postorder([result], operandsOf);
  const constants = variables.filter(isConstant);
  const registers = new Map([...inputs, ...constants].map((leaf) => [leaf, routine.input(leaf.type.dtype)]));
  const registerOf = (variable: Variable): Register => registers.get(variable) as Register;
  for (const variable of variables) {
    const node = variable.owner;
    if (!node) continue;
    const op = rotationIn(node)?.loop ?? (node.op.name as LoopName);
    const operands = operandsOf(variable).map(registerOf);
    registers.set(variable, routine.apply(op, operands, workingDType(node), variable.type.dtype));
  }
  const values = constants.map(({ value }) => value);
  return (given, shape) => routine.run([...given, ...values], registerOf(result), result.type.dtype, shape);
}

const casts = new Map<string, Kernel>();

/** `x` in another dtype. */
export function cast(x: NDArray, dtype: DType): NDArray {
  const key = `${x.dtype} ${dtype}`;
  if (!casts.has(key)) casts.set(key, kernelOfOp("cast", [x.dtype], dtype));
  return (casts.get(key) as Kernel)([x], x.shape);
}

function scalarKernel(name: LoopName): Perform {
  const kernels: Partial<Record<DType, Kernel>> = {};
  return (inputs, _, [shape]) => {
    const { dtype } = inputs[inputs.length - 1];
    kernels[dtype] ??= kernelOfOp(
      name,
      inputs.map((input) => input.dtype),
      COMPARISONS.includes(name) ? "bool" : dtype,
    );
    return [kernels[dtype](inputs, shape)];
  };
}

const fusedKernels = new WeakMap<Graph, Kernel>();

export const elementwiseKernels = {
  ...(Object.fromEntries(LOOP_NAMES.map((name) => [name, scalarKernel(name)])) as Record<LoopName, Perform>),
  cast: ([x], { dtype }) => [cast(x, dtype)],
  fused(inputs, { graph }, [shape]) {
    if (!fusedKernels.has(graph)) fusedKernels.set(graph, kernelOfGraph(graph));
    return [(fusedKernels.get(graph) as Kernel)(inputs, shape)];
  },
} satisfies Required<Pick<KernelTable, ScalarPrimitiveName | "fused">>;
