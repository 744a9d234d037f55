import { wasm } from "@tensorloom/backend-wasm-simd";
import { describeConformance } from "@tensorloom/conformance/vitest";

describeConformance(wasm(), { complete: true });
