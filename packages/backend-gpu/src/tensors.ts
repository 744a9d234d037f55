import {
  type DType,
  elementCount,
  integerRange,
  isBigInteger,
  type Shape,
  type Variable,
} from "@tensorloom/ir/internal";

/** The shape of a variable in a static program. */
export const shapeOf = ({ type }: Variable): Shape => type.shape as Shape;
export const countOf = (variable: Variable): number => elementCount(shapeOf(variable));

/** Whether the dtype has integers that float32 cannot hold. The narrow ones wrap on the device as they should. */
export const isWide = (dtype: DType): boolean => dtype === "int32" || dtype === "uint32" || isBigInteger(dtype);

/** The least and the greatest that any element may be. */
export type Range = readonly [number, number];

export const rangeOfDType = (dtype: DType): Range => integerRange(dtype).map(Number) as [number, number];
export const covers = (outer: Range, inner: Range): boolean => outer[0] <= inner[0] && inner[1] <= outer[1];
export const hull = (a: Range, b: Range): Range => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];

/** The range of some integers, or just 0 if there are none. */
export function rangeOfData(data: ArrayLike<number | bigint>): Range {
  let least = data[0] ?? 0;
  let greatest = data[0] ?? 0;
  for (let i = 1; i < data.length; i++) {
    if (data[i] < least) least = data[i];
    else if (data[i] > greatest) greatest = data[i];
  }
  return [Number(least), Number(greatest)];
}
