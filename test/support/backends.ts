import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";

/** The synchronous backends, for `describe.each(BACKENDS)("$name", (backend) => ...)`. */
export const BACKENDS = [js(), wasm()];
