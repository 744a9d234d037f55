// Hands the packages to the tests, which drive this page.
import { gpu } from "@tensorloom/backend-gpu";
import * as conformance from "@tensorloom/conformance";
import * as tl from "@tensorloom/frontend";
import * as ir from "@tensorloom/ir";

globalThis.packages = { tl, ir, gpu, conformance };
