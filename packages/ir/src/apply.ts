import { describeValue, GraphError, TensorloomError } from "./errors.ts";
import { formatShape, NDArray, type Shape } from "./ndarray.ts";
import { Op, type OpDef, type Operand, type Params } from "./op.ts";
import { currentOrigin, type Origin } from "./origin.ts";
import { checkKnownSizes } from "./shape-rules.ts";
import { type StaticShape, TensorType } from "./type.ts";
import { isConstant, isVariable, Variable } from "./variable.ts";

/** A node: an op applied to inputs. Building one checks and infers its types. */
export class Apply<P = Params> {
  readonly op: Op<P>;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  /** The user's call that made it; rewrites hand it on. */
  readonly origin: Origin | undefined;

  constructor(op: Op<P>, inputs: readonly Variable[], origin: Origin | undefined = currentOrigin()) {
    this.op = op;
    this.inputs = inputs;
    this.origin = origin;
    checkInputs(op as Op, inputs);
    const operands = inputs.map((input) => operandOf(input.type.shape, isConstant(input) ? input.value : undefined));
    try {
      const types = op.def.types(
        inputs.map((input) => input.type),
        op.params,
      );
      const shapes = op.def.shapes(operands, op.params, checkKnownSizes) as StaticShape[];
      this.outputs = types.map((type, index) => {
        const full = typeof type === "string" ? new TensorType(type, shapes[index]) : (type as TensorType);
        return new Variable(full, undefined, this as Apply, index);
      });
    } catch (error) {
      throw withOperands(error, this as Apply, operands);
    }
  }

  /** The output shapes for these input values, with -1 where only the op can tell. Throws if the sizes do not fit. */
  shapesFor(values: readonly NDArray[]): Shape[] {
    const operands = values.map((value) => operandOf(value instanceof NDArray ? value.shape : [], value));
    try {
      const shapes = this.op.def.shapes(operands, this.op.params, checkKnownSizes) as StaticShape[];
      return shapes.map((shape) => (shape.includes(null) ? shape.map((size) => size ?? -1) : (shape as Shape)));
    } catch (error) {
      throw withOperands(error, this as Apply, operands);
    }
  }
}

function checkInputs({ name, def: { arity } }: Op, inputs: readonly Variable[]): void {
  const [least, most] = typeof arity === "number" ? [arity, arity] : arity;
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
  return new Apply(new Op(def, params), inputs).outputs;
}

/** The only output of a new node. */
export function apply<P>(def: OpDef<P>, inputs: readonly Variable[], params: P): Variable {
  return applyAll(def, inputs, params)[0];
}
