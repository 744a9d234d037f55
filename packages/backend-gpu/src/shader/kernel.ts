import {
  type Apply,
  type AxisParams,
  type Constant,
  isConstant,
  isOp,
  type Variable,
  workingDType,
} from "@tensorloom/ir/internal";
import { countOf, shapeOf } from "../tensors.ts";
import { CONVOLUTION_RULES } from "./convolution.ts";
import type { ElementRule, KernelContext } from "./element.ts";
import { fixed, flatten, held, type Index, IndexWriter, keyOf } from "./indices.ts";
import { LOOP_RULES, sortedPlace } from "./loops.ts";
import { castExpression, SCALAR_NAMES, type ScalarName, scalarExpression } from "./scalars.ts";
import { VIEW_RULES } from "./views.ts";
import { Writer } from "./writer.ts";

/** A gpu.js kernel that computes one tensor. */
export interface Kernel {
  /** A JavaScript function. It also names the kernel: equal sources are one kernel. */
  readonly source: string;
  /** The tensors that it takes. */
  readonly operands: readonly Variable[];
}

const RULES = { ...VIEW_RULES, ...LOOP_RULES, ...CONVOLUTION_RULES };

/** The built-in ops that kernels are made of. */
export const KERNEL_OPS: readonly string[] = [...SCALAR_NAMES, "cast", ...Object.keys(RULES)];

/** Whether the kernel only works out where to read. Beside the views, that holds for joining and writing windows. */
export const isIndexing = ({ op }: Apply): boolean => Object.hasOwn(VIEW_RULES, op.name);
/** Whether each element of the node takes a loop. */
export const isLoop = (node: Apply): boolean => !isIndexing(node) && !node.op.def.elementwise;
/** Whether the value is written into kernels, and needs no buffer for them. */
export const isLiteral = (x: Variable): x is Constant => isConstant(x) && countOf(x) === 1;

function elementOf(node: Apply, at: readonly Index[], kernel: KernelContext): string {
  const { op, inputs } = node;
  if (op.name === "sortedPlace") return sortedPlace(inputs[0], op.params as AxisParams, at, kernel);
  if (!op.def.elementwise) return (RULES[op.name as keyof typeof RULES] as ElementRule)(node, at, kernel);
  const operands = inputs.map((input) => kernel.read(input, at));
  if (isOp(node, "cast")) return castExpression(operands[0], inputs[0].type.dtype, node.op.params.dtype);
  return scalarExpression(op.name as ScalarName, workingDType(node), ...operands);
}

/**
 * The kernel for `result`. It loads the variables that `isStored`, and computes the rest where they are read.
 * That recurses, but only as deep as the bounded group of nodes that fusion puts in one kernel.
 */
export function writeKernel(result: Variable, isStored: (variable: Variable) => boolean): Kernel {
  const code = new Writer();
  const indices = new IndexWriter(code);
  const operands: Variable[] = [];
  const ids = new Map<Variable, number>();

  function load(variable: Variable, at: readonly Index[]): string {
    if (!operands.includes(variable)) operands.push(variable);
    return `a${operands.indexOf(variable)}[${indices.write(flatten(at, shapeOf(variable)))}]`;
  }

  function read(variable: Variable, wanted: readonly Index[]): string {
    // Only an index that a guard is about to report can point into an empty tensor.
    if (countOf(variable) === 0) return code.number(0);
    if (isLiteral(variable)) return code.number(Number(variable.value.data[0]));
    const lead = wanted.length - variable.ndim;
    const at = shapeOf(variable).map((size, axis) => (size === 1 ? fixed(0) : wanted[lead + axis]));
    if (!ids.has(variable)) ids.set(variable, ids.size);
    return code.once(`${ids.get(variable)}@${at.map(keyOf)}`, () => {
      const loads = variable !== result && isStored(variable);
      return code.value(loads ? load(variable, at) : elementOf(variable.owner as Apply, at, { code, indices, read }));
    });
  }

  const count = countOf(result);
  // WebGL also runs the kernel for the texels that round a texture up to a rectangle.
  const thread = held(code.value(`clamped(this.thread.x, 0, ${count - 1})`), [0, count - 1]);
  const value = read(result, indices.unflatten(thread, shapeOf(result)));
  return {
    source: `function (${operands.map((_, i) => `a${i}`).join(", ")}) {\n${code.text}\nreturn ${value};\n}`,
    operands,
  };
}
