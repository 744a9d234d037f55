import { blame, currentOrigin, traced } from "@tensorloom/ir/internal";

/**
 * As `traced`, for a function whose errors are rejections.
 * @__NO_SIDE_EFFECTS__
 */
export function tracedAsync<A extends unknown[], R>(
  name: string,
  body: (...args: A) => Promise<R>,
): (...args: A) => Promise<R> {
  return traced(name, (...args: A) => {
    const origin = currentOrigin();
    return body(...args).catch((error: unknown) => {
      throw blame(error, origin);
    });
  });
}
