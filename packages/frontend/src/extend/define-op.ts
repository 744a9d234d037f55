import {
  applyAll,
  broadcasting,
  checkDType,
  type DType,
  describeValue,
  GraphError,
  isFloat,
  isVariable,
  type NDArray,
  type OpDef,
  type Operand,
  param,
  type Requirements,
  type Shape,
  type Size,
  size,
  TensorType,
  Type,
  traced,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { asVariable, type TensorLike } from "../core/operands.ts";
import { callback, isRecord, readOptions } from "../core/options.ts";
import type { CustomDerivatives } from "../derivatives/custom-rules.ts";
import { type ParamKinds, type ParamsFor, snapshot, specsFor } from "./op-params.ts";

/** Checks and arithmetic that work on any size: a number, a symbolic size, or `null`. */
export type SizeRules = Requirements & Pick<typeof size, "add" | "sub" | "mul" | "floorDiv" | "minimum" | "maximum">;

function sizeRules(must: Requirements): SizeRules {
  const { add, sub, mul, floorDiv, minimum, maximum } = size;
  return {
    ...{ add, sub, mul, floorDiv, minimum, maximum },
    equal: (a, b, why = "the sizes differ") => must.equal(a, b, why),
    atMost: (a, b, why = "a size is too large") => must.atMost(a, b, why),
    stretch: (a, b, why = "the sizes do not broadcast") => must.stretch(a, b, why),
    broadcast: (a, b) => must.broadcast(a, b),
  };
}

/** A custom op's whole contract. `V` is the type of the values that it computes on, and `P` of its parameters. */
export interface OpDefinition<K extends ParamKinds, N extends number, V, P = ParamsFor<K>>
  extends Omit<CustomDerivatives<P>, "partials"> {
  /** For messages and saved files. */
  readonly name: string;
  /** The number of inputs, or the least and the most. */
  readonly inputs: number | readonly [number, number];
  /** The number of outputs, 1 by default. */
  readonly outputs?: N;
  /** Values that are fixed when a node is built. Nodes with equal parameters and inputs merge. */
  readonly params?: K;
  /** Checks the inputs' types and gives each output's. With `shapes` or `elementwise`, a dtype is enough. */
  types(inputs: readonly TensorType[], params: P): readonly (DType | Type)[];
  /** Each output's shape, with `null` for a size that only the data can tell. */
  shapes?(inputs: readonly Operand[], params: P, sizes: SizeRules): readonly (readonly Size[])[];
  /** Computes the outputs on the host. It changes no input, and keeps no hold on what it returns. */
  perform?(inputs: readonly V[], params: P, shapes: readonly Shape[]): readonly V[];
  /** The same outputs from other functions, for backends that have no kernel for it. */
  decompose?(inputs: readonly Variable[], params: P): readonly Variable[];
  /** Each output element depends on one element of each input, after broadcasting. */
  readonly elementwise?: boolean;
  /** Running it shows, or its result varies, so it is never folded, merged or moved out of a loop. */
  readonly effectful?: boolean;
  /** Kernels by backend name, each in the form that its backend documents. */
  readonly kernels?: Readonly<Record<string, unknown>>;
}

/** Applies a custom op to its inputs, followed by one object of its parameters if it has any. */
export interface CustomOp<P = Record<never, never>, R = Variable> {
  (...args: (TensorLike | Variable<Type> | P)[]): R;
  /** The record that its nodes refer to. */
  readonly def: OpDef<never>;
}

export const opName = param.spec("a string that is not empty", (value) => typeof value === "string" && value !== "");

const record = param.spec("an object", isRecord);
const arity = param.spec("a count, or [least, most]", (value) =>
  Array.isArray(value)
    ? value.length === 2 && param.natural.accepts(value[0]) && value[1] >= value[0]
    : param.natural.accepts(value),
);

/** Throws unless the definition has all of these members. */
export function requireMembers(definition: object, ...members: string[]): void {
  const missing = members.filter((member) => (definition as Record<string, unknown>)[member] === undefined);
  if (missing.length) throw new ValueError(`the definition has no ${missing.join(" and no ")}`);
}

type Definition = OpDefinition<ParamKinds, number, NDArray, Record<string, unknown>>;

function listOf<T>(count: number, what: string, result: readonly T[]): readonly T[] {
  if (Array.isArray(result) && result.length === count) return result;
  throw new GraphError(`${what} must return an array of ${count}, one for each output, got ${describeValue(result)}`);
}

function kindOf(type: DType | Type): DType | Type {
  return type instanceof TensorType ? type.dtype : type instanceof Type ? type : checkDType(type);
}

/** The type and shape rules in the form that the IR takes. */
function rulesOf({ outputs = 1, types, shapes, elementwise }: Definition): Pick<OpDef, "types" | "shapes"> {
  if (shapes || elementwise) {
    return {
      types: (inputs, params) => listOf(outputs, "types", types(inputs, params)).map(kindOf),
      shapes: shapes
        ? (inputs, params, must) => listOf(outputs, "shapes", shapes(inputs, params, sizeRules(must)))
        : (inputs, params, must) => new Array(outputs).fill(broadcasting(inputs, params, must)[0]),
    };
  }
  // With no shape rule only the ranks are known, and only from the type rule, which always sees a node first.
  const ranks = new WeakMap<object, Map<string, number[]>>();
  const keyOf = (inputs: readonly { shape: readonly unknown[] }[]): string =>
    inputs.map(({ shape }) => shape.length).join();
  return {
    types(inputs, params) {
      const results = listOf(outputs, "types", types(inputs, params)) as readonly Type[];
      if (!results.every((type) => type instanceof Type)) {
        throw new GraphError("with no shapes rule, types must return whole types, such as an input's");
      }
      ranks.set(
        params,
        (ranks.get(params) ?? new Map()).set(
          keyOf(inputs),
          results.map(({ shape }) => shape.length),
        ),
      );
      return results;
    },
    shapes: (inputs, params) => (ranks.get(params)?.get(keyOf(inputs)) ?? []).map((rank) => new Array(rank).fill(null)),
  };
}

/** The decomposition, held to the op's own type rule. */
function checkedDecomposition({ outputs = 1, types, decompose }: Definition): OpDef["decompose"] {
  if (!decompose) return undefined;
  return (inputs, params) => {
    const declared = types(
      inputs.map(({ type }) => type),
      params,
    );
    const results = listOf(outputs, "decompose", decompose(inputs, params));
    const misfit = results.findIndex(
      (result, i) => !isVariable(result) || String(kindOf(result.type)) !== String(kindOf(declared[i])),
    );
    if (misfit >= 0) throw new GraphError(`decompose gives ${results[misfit]} where ${declared[misfit]} was declared`);
    return results;
  };
}

/** A promise would reach the callers of a synchronous function. */
function synchronous(name: string, perform: NonNullable<Definition["perform"]>): OpDef["perform"] {
  return (inputs, params, shapes) => {
    const results = perform(inputs, params, shapes);
    if (results instanceof Promise)
      throw new ValueError(`the perform of ${name} must return its results, not a promise`);
    return results;
  };
}

/** Numbers and arrays become constants: of the custom type beside them, or of the dtype beside them if that is a float. */
function operandsOf(args: readonly unknown[]): Variable[] {
  const types: Type[] = args.filter(isVariable).map(({ type }) => type);
  const custom = types.find((type) => !(type instanceof TensorType));
  const float = (types as TensorType[]).find(({ dtype }) => isFloat(dtype))?.dtype;
  return args.map((arg) => {
    if (isVariable(arg)) return arg;
    return custom ? (custom.makeConstant(arg) as unknown as Variable) : asVariable(arg as TensorLike, float);
  });
}

/** Defines an op that works like a built-in one: it runs on every backend, and can be differentiated and saved. */
export const defineOp = traced(
  "defineOp",
  <const K extends ParamKinds = Record<never, never>, const N extends number = 1, V = NDArray>(
    definition: OpDefinition<K, N, V>,
  ): CustomOp<ParamsFor<K>, N extends 1 ? Variable : Variable[]> => {
    const own = readOptions(definition as unknown as Definition, {
      name: opName,
      inputs: arity,
      outputs: param.positive,
      params: record,
      types: callback,
      shapes: callback,
      perform: callback,
      decompose: callback,
      grad: callback,
      jvp: callback,
      differentiable: param.boolean,
      elementwise: param.boolean,
      effectful: param.boolean,
      kernels: record,
    }) as Definition;
    requireMembers(own, "name", "inputs", "types");
    const {
      name,
      inputs,
      outputs = 1,
      params = {},
      perform,
      grad,
      jvp,
      differentiable,
      elementwise,
      effectful,
      kernels,
    } = own;
    if (!perform && !own.decompose && !kernels) throw new ValueError(`${name} needs perform, decompose or kernels`);
    if (effectful && own.decompose) throw new ValueError(`${name} is effectful, so it cannot have a decomposition`);
    const specs = specsFor(params);
    const def = {
      ...{ name, arity: inputs, params: specs, elementwise, effectful, kernels, grad, jvp, differentiable },
      perform: perform && synchronous(name, perform),
      ...rulesOf(own),
      decompose: checkedDecomposition(own),
    };
    const call = traced(name, (...args: unknown[]) => {
      const given = isRecord(args.at(-1)) && Object.keys(specs).length ? (args.pop() as Record<string, unknown>) : {};
      const results = applyAll(def, operandsOf(args), snapshot(readOptions(given, specs)) as Record<string, unknown>);
      return outputs === 1 ? results[0] : [...results];
    });
    return Object.assign(call, { def }) as never;
  },
);
