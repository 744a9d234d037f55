import {
  BackendError,
  type CheckParams,
  checkFailure,
  indexOutOfRange,
  type Origin,
  type TensorloomError,
} from "@tensorloom/ir/internal";

/** What is wrong when a guard fails. */
export type Fault =
  /** The details are an index and the length of its axis. */
  | { readonly error: "outOfRange" }
  /** The details are the sizes of a result. */
  | { readonly error: "tooLarge" }
  | CheckParams;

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
