import type { DType } from "@tensorloom/ir/internal";
import type { Size } from "../sizes/index.ts";
import type { Sizes } from "./view.ts";
import type { Combiner, Instruction } from "./work.ts";

/** Elements that a nest walks with a pointer. */
export interface Access {
  readonly dtype: DType;
  /** One that counts reads no memory: each element is its own address. */
  readonly role: "load" | "count" | "positions" | "store" | "total";
  /** For an indexed access: the access that reads its positions, the bytes between two, and how many there are. */
  readonly index?: { readonly positions: number; readonly stride: Size; readonly length: Size };
}

/** A value at one position. Operands and accesses are given by number. */
export type Value =
  | { readonly kind: "literal"; readonly dtype: DType; readonly literal: number | bigint }
  | { readonly kind: "load"; readonly dtype: DType; readonly access: number }
  | { readonly kind: Exclude<Instruction["op"], "copy">; readonly dtype: DType; readonly args: readonly number[] };

export interface Store {
  readonly access: number;
  readonly value: number;
  readonly adds: boolean;
}

export interface Total {
  readonly access: number;
  readonly combine: Combiner;
  /** One value, or two whose product is taken. */
  readonly values: readonly number[];
}

/** What a fused loop does at each position, with repeated loads merged and copies gone. */
export interface Nest {
  readonly accesses: readonly Access[];
  readonly values: readonly Value[];
  readonly stores: readonly Store[];
  readonly totals: readonly Total[];
  readonly laneCount: number;
  /** About how long one vector of positions takes. */
  readonly cycles: number;
}

/** One loop of a nest. */
export interface Dimension {
  readonly size: Size;
  /** By access, how far its pointer moves in one step. */
  readonly strides: Sizes;
  readonly reduced: boolean;
  /** A write may come to the same element again along it, so one thread must take all of it. */
  readonly serial: boolean;
}

/** Every size that the code of a nest over these dimensions reads. */
export function sizesIn({ accesses }: Nest, dimensions: readonly Dimension[]): Size[] {
  return [
    ...accesses.flatMap(({ index }) => (index ? [index.stride, index.length] : [])),
    ...dimensions.flatMap(({ size, strides }) => [size, ...strides]),
  ];
}
