import { captureOrigin, currentOrigin, type Origin, withOrigin } from "./origin.ts";

/** The base of every error that Tensorloom throws. */
export class TensorloomError extends Error {
  override name = "TensorloomError";
  /** The user's call that the error belongs to, when known. */
  origin: Origin | undefined;

  /** Adds the user's function and source line to the message. The first origin given stays. */
  at(origin: Origin | undefined): this {
    if (!origin || this.origin) return this;
    this.origin = origin;
    const { message, stack } = this;
    this.message = `${origin.name && `${origin.name}: `}${message}${origin.location ? ` (at ${origin.location})` : ""}`;
    this.stack = stack?.replace(message, () => this.message);
    return this;
  }
}

/** Ranks, sizes or axes that do not fit. */
export class ShapeError extends TensorloomError {
  override name = "ShapeError";
}

/** A dtype that an op does not take, or a conversion that would lose information. */
export class DTypeError extends TensorloomError {
  override name = "DTypeError";
}

/** An index outside its axis, or a malformed one. */
export class IndexError extends TensorloomError {
  override name = "IndexError";
}

/** An argument or option with a value that makes no sense, or a failed assertion. */
export class ValueError extends TensorloomError {
  override name = "ValueError";
}

/** A graph that cannot be compiled or rewritten as given, such as one with a missing input. */
export class GraphError extends TensorloomError {
  override name = "GraphError";
}

/** A derivative that does not exist, is not implemented, or is asked of an unconnected variable. */
export class GradientError extends TensorloomError {
  override name = "GradientError";
}

/** A file that is damaged, too new, or not what it claims to be. */
export class FormatError extends TensorloomError {
  override name = "FormatError";
}

/** Work that a backend cannot do, or a failure inside one. */
export class BackendError extends TensorloomError {
  override name = "BackendError";
}

/** Attaches `origin` to one of our errors, and returns whatever it is given. */
export function blame(error: unknown, origin: Origin | undefined): unknown {
  return error instanceof TensorloomError ? error.at(origin) : error;
}

/**
 * Attaches the line that called `callee` to one of our errors. It is for calls that build no nodes and whose messages
 * name them already, so the stack is read only after a failure. Within a traced call, that call's line is the user's.
 */
export function blameCaller(error: unknown, callee: (...args: never[]) => unknown): unknown {
  return currentOrigin() ? error : blame(error, captureOrigin("", callee));
}

let surround = (call: () => unknown): unknown => call();

/** Lets one tool run around every call that a user makes to a traced function. */
export function surroundTracedCalls(wrapper: typeof surround): void {
  surround = wrapper;
}

/**
 * Wraps a public function so that its nodes and errors carry its name and its caller's line.
 * Of nested traced calls the outermost wins: that is the one the user wrote.
 * @__NO_SIDE_EFFECTS__
 */
export function traced<F extends (...args: never[]) => unknown>(name: string, body: F): F {
  function call(this: unknown, ...args: never[]): unknown {
    if (currentOrigin()) return body.apply(this, args);
    const origin = captureOrigin(name, call);
    try {
      return surround(() => withOrigin(origin, () => body.apply(this, args)));
    } catch (error) {
      throw blame(error, origin);
    }
  }
  return call as F;
}

/** A short description of any value, for messages. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === "object" && value) return `an instance of ${value.constructor?.name ?? "Object"}`;
  return String(value);
}
