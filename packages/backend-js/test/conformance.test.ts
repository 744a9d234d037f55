import { js } from "@tensorloom/backend-js";
import { describeConformance } from "@tensorloom/conformance/vitest";

describeConformance(js(), { complete: true });
