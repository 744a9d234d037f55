import { describeConformance } from "@tensorloom/conformance/vitest";
import { BACKENDS } from "../../../test/support/backends.ts";

for (const backend of BACKENDS) describeConformance(backend);
