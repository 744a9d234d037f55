import {
  BackendError,
  type CheckParams,
  checkFailure,
  indexOutOfRange,
  LIMITS,
  type Origin,
  type TensorloomError,
} from "@tensorloom/ir/internal";
import type { Size } from "../sizes/index.ts";
import type { Sizes } from "./view.ts";

/** What is wrong when a guard fails. */
export type Fault =
  /** The details are an index and the length of its axis. */
  | { readonly error: "outOfRange" }
  /** The details are the sizes of a result. */
  | { readonly error: "tooLarge" }
  | CheckParams;

/** The most numbers that a failure shows: two shapes of the highest rank. */
export const MOST_DETAILS: number = 2 * LIMITS.rank;

/** A fault with the numbers that its message shows. */
export interface Complaint {
  readonly fault: Fault;
  readonly details: Sizes;
}

/** The text that stands for a size in a message. The size is added to `details`. */
export const placeholder = (details: Size[], size: Size): string => `{${details.push(size) - 1}}`;

export const shapePlaceholder = (details: Size[], shape: Sizes): string =>
  `[${shape.map((size) => placeholder(details, size)).join(", ")}]`;

/** The complaint that two shapes differ. */
export function mismatch(why: string, ...shapes: [Sizes, Sizes]): Complaint {
  const details: Size[] = [];
  const message = `${why} (${shapes.map((shape) => shapePlaceholder(details, shape)).join(" and ")})`;
  return { fault: { error: "shape", message }, details };
}

/** A fault at one place of the user's program. It is kept as long as the code is, so it holds no graph. */
export interface Failure {
  readonly fault: Fault;
  readonly origin: Origin | undefined;
  readonly detailCount: number;
}

/** The error of a failed guard, from the numbers that it saw. */
export function errorOf(
  { fault, origin }: Omit<Failure, "detailCount">,
  details: readonly (number | bigint)[],
): TensorloomError {
  if (fault.error === "outOfRange") return indexOutOfRange(details[0], Number(details[1])).at(origin);
  if (fault.error !== "tooLarge") return checkFailure(fault, details).at(origin);
  const message = `a result of shape [${details.join(", ")}] has more elements than the backend's memory can address`;
  return new BackendError(message).at(origin);
}
