// What each attribute of an operator may be. An attribute that its operator does not declare is refused.
import type { DType } from "@tensorloom/ir/internal";
import { type AttributeProto, type GraphProto, type TensorProto, AttributeProto_AttributeType as Type } from "onnx-buf";
import { demand, Unsupported } from "./refusal.ts";
import { dtypeOf } from "./tensors.ts";

export interface AttributeSpec<T> {
  /** Gives the value, or the default for an attribute that is absent. */
  read(attribute: AttributeProto | undefined, name: string): T;
  /** The first and the last opset that have the attribute. */
  readonly since?: number;
  readonly until?: number;
}

export type AttributeSpecs<A> = { readonly [K in keyof A]: AttributeSpec<A[K]> };

/** Without a default, an attribute is required. */
type Kind<T> = <D extends T | undefined = T>(...fallback: [D?]) => AttributeSpec<T | D>;

/** @__NO_SIDE_EFFECTS__ */
function kind<T>(type: Type, convert: (attribute: AttributeProto) => T): Kind<T> {
  return (...fallback) => ({
    read(attribute, name) {
      demand(attribute || fallback.length, `the attribute ${name} is missing`);
      if (!attribute) return fallback[0] as T;
      demand(attribute.type === type, `the attribute ${name} must be of type ${Type[type]}`);
      return convert(attribute);
    },
  });
}

const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

/** Past the safe integers only the sign matters: such values stand for "to the end". */
export const saturated = (value: number | bigint): number =>
  Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number(value), Number.MAX_SAFE_INTEGER));

function present<T>(value: T | undefined, name: string): T {
  demand(value, `the attribute ${name} is empty`);
  return value;
}

export const int: Kind<number> = kind(Type.INT, ({ i }) => saturated(i));
export const ints: Kind<readonly number[]> = kind(Type.INTS, (attribute) => attribute.ints.map(saturated));
export const exactInt: Kind<bigint> = kind(Type.INT, ({ i }) => i);
export const exactInts: Kind<readonly bigint[]> = kind(Type.INTS, (attribute) => attribute.ints);
export const float: Kind<number> = kind(Type.FLOAT, ({ f }) => f);
export const floats: Kind<readonly number[]> = kind(Type.FLOATS, (attribute) => attribute.floats);
export const text: Kind<string> = kind(Type.STRING, ({ s }) => decode(s));
export const texts: Kind<readonly string[]> = kind(Type.STRINGS, ({ strings }) => strings.map(decode));
export const tensor: Kind<TensorProto> = kind(Type.TENSOR, ({ t, name }) => present(t, name));
export const graph: Kind<GraphProto> = kind(Type.GRAPH, ({ g, name }) => present(g, name));
export const elementType: Kind<DType> = kind(Type.INT, ({ i }) => dtypeOf(Number(i)));

function among<T>(spec: AttributeSpec<T>, allowed: readonly T[]): AttributeSpec<T> {
  return {
    read(attribute, name) {
      const value = spec.read(attribute, name);
      if (!allowed.includes(value)) throw new Unsupported(`the attribute ${name} = ${JSON.stringify(value)}`);
      return value;
    },
  };
}

/** One of these words; the first by default. */
export function word<const W extends string>(...words: W[]): AttributeSpec<W> {
  return among(text(words[0]), words) as AttributeSpec<W>;
}

/** One of these integers; the first by default. */
export function choice(...values: number[]): AttributeSpec<number> {
  return among(int(values[0]), values);
}

/** 0 or 1. */
export function flag(fallback = false): AttributeSpec<boolean> {
  const spec = among(int(Number(fallback)), [0, 1]);
  return { read: (attribute, name) => spec.read(attribute, name) === 1 };
}

export const since = <T>(opset: number, spec: AttributeSpec<T>): AttributeSpec<T> => ({ ...spec, since: opset });
export const until = <T>(opset: number, spec: AttributeSpec<T>): AttributeSpec<T> => ({ ...spec, until: opset });
