import { js } from "@tensorloom/backend-js";

/** The synchronous backends, for `describe.each(BACKENDS)("$name", (backend) => ...)`. */
export const BACKENDS = [js()];
