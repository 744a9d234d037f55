// Hands the packages to the tests, which drive this page.
import { gpu } from "@tensorloom/backend-gpu";
import { js } from "@tensorloom/backend-js";
import { exportOnnx } from "@tensorloom/backend-onnx";
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as conformance from "@tensorloom/conformance";
import * as tl from "@tensorloom/frontend";
import * as ir from "@tensorloom/ir";

globalThis.packages = { tl, ir, js, wasm, gpu, exportOnnx, conformance };
