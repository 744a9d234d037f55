import { describeConformance } from "@tensorloom/conformance/vitest";
import { onnx } from "../src/index.ts";

describeConformance(onnx({ threads: 1 }));
