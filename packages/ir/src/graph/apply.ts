import type { DType } from "../arrays/dtype.ts";
import { formatShape, NDArray, type Shape, sameShape } from "../arrays/ndarray.ts";
import { describeValue, GraphError, TensorloomError } from "../base/errors.ts";
import { currentOrigin, type Origin } from "../base/origin.ts";
import { Op, type OpDef, type Operand, type Params } from "./op.ts";
import { broadcastShapes, checkKnownSizes } from "./shape-rules.ts";
import { type StaticShape, TensorType } from "./type.ts";
import { isConstant, isVariable, Variable } from "./variable.ts";

/** A node: an op applied to inputs. Building one checks and infers its types. */
export class Apply<P = Params> {
  readonly op: Op<P>;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  /** The user's call that made it; rewrites hand it on. */
  readonly origin: Origin | undefined;
  /** The last walk that met this node. Marking is several times faster than keeping a set. */
  visit = 0;

  constructor(op: Op<P>, inputs: readonly Variable[], origin: Origin | undefined = currentOrigin()) {
    this.op = op;
    this.inputs = inputs;
    this.origin = origin;
    checkInputs(op as Op, inputs);
    const given = inputs.map((input) => input.type);
    const { def, params } = op;
    try {
      const types = def.types(given, params);
      const joint = def.elementwise ? broadcastShapes(given.map((type) => type.shape)) : undefined;
      const shapes = joint
        ? undefined
        : (def.shapes(inputs.map(staticOperand), params, checkKnownSizes) as StaticShape[]);
      this.outputs = types.map((type, index) => {
        const full =
          typeof type === "string" ? tensorType(type, joint ?? (shapes?.[index] as StaticShape), given) : type;
        return new Variable(full as TensorType, undefined, this as Apply, index);
      });
    } catch (error) {
      throw withOperands(error, this as Apply, inputs.map(staticOperand));
    }
  }

  /** The output shapes for these input values, with -1 where only the op can tell. Throws if the sizes do not fit. */
  shapesFor(values: readonly NDArray[]): Shape[] {
    const { def, params } = this.op;
    try {
      if (def.elementwise) {
        const joint = broadcastShapes(values.map(shapeOfValue));
        return this.outputs.map(() => joint);
      }
      const shapes = def.shapes(values.map(actualOperand), params, checkKnownSizes) as StaticShape[];
      return shapes.map((shape) => (shape.includes(null) ? shape.map((size) => size ?? -1) : (shape as Shape)));
    } catch (error) {
      if (def.name === "fused") {
        // Its parts, rebuilt for these sizes, throw the error of the op that the user wrote.
        const parts = values.map(({ dtype, shape }) => new Variable(new TensorType(dtype, shape)));
        def.decompose?.(parts, params);
      }
      throw withOperands(error, this as Apply, values.map(actualOperand));
    }
  }
}

/** Most results have the type of an operand, and share it. */
function tensorType(dtype: DType, shape: StaticShape, candidates: readonly TensorType[]): TensorType {
  for (const type of candidates) if (type.dtype === dtype && sameShape(type.shape, shape)) return type;
  return new TensorType(dtype, shape);
}

function checkInputs({ name, def: { arity } }: Op, inputs: readonly Variable[]): void {
  const least = typeof arity === "number" ? arity : arity[0];
  const most = typeof arity === "number" ? arity : arity[1];
  if (inputs.length < least || inputs.length > most) {
    throw new GraphError(`${name} takes ${least === most ? "" : "at least "}${least} inputs, got ${inputs.length}`);
  }
  for (const input of inputs) {
    if (!isVariable(input)) throw new GraphError(`${name} takes variables, got ${describeValue(input)}`);
  }
}

function operandOf(shape: StaticShape, known: NDArray | undefined): Operand {
  return { shape, value: known?.dtype === "int64" && shape.length === 0 ? Number(known.data[0]) : null };
}

const shapeOfValue = (value: NDArray): Shape => (value instanceof NDArray ? value.shape : []);
const actualOperand = (value: NDArray): Operand => operandOf(shapeOfValue(value), value);
const staticOperand = (input: Variable): Operand =>
  operandOf(input.type.shape, isConstant(input) ? input.value : undefined);

function withOperands(error: unknown, node: Apply, operands: readonly Operand[]): unknown {
  if (!(error instanceof TensorloomError) || error.origin) return error;
  const shown = operands.map(({ shape, value }, i) => {
    const { type } = node.inputs[i];
    return value ?? (shape.length ? `${type.dtype}${formatShape(shape)}` : type);
  });
  const within = node.origin?.name === node.op.name ? "got" : `${node.op.name} got`;
  error.message = `${error.message}; ${within} ${shown.join(", ")}`;
  return error.at(node.origin);
}

/** The outputs of a new node. */
export function applyAll<P>(def: OpDef<P>, inputs: readonly Variable[], params: P): readonly Variable[] {
  return new Apply(Op.of(def, params), inputs).outputs;
}

/** The only output of a new node. */
export function apply<P>(def: OpDef<P>, inputs: readonly Variable[], params: P): Variable {
  return applyAll(def, inputs, params)[0];
}
