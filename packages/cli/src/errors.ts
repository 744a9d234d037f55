import { messageOf } from "./text.ts";

/** A command line that cannot be right, whatever the files hold. */
export class UsageError extends Error {}

/** Runs `action`, and names the place in whatever goes wrong. */
export function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    throw new Error(`${place}: ${messageOf(cause)}`, { cause });
  }
}
