import { describeConformance } from "@tensorloom/conformance/vitest";
import { onnx } from "../src/index.ts";

// Each check opens sessions, which is slow, so the gradient and shape checks are left to `npm run compatibility`.
describeConformance(onnx({ threads: 1 }), { checks: ["perform"], complete: true });
