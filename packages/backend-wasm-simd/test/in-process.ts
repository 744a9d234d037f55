import { spawnSync } from "node:child_process";

/** Runs a program against the built packages, in a process of its own, with Node's `flags` and `ulimit -v kib`. */
export function inProcess(body, { flags = [], kib = undefined } = {}) {
  const source = `
    import { wasm } from "./packages/backend-wasm-simd/dist/index.js";
    import * as tl from "@tensorloom/frontend";
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const x = tl.vector("x");
    ${body}`;
  const node = [process.execPath, ...flags, "--input-type=module", "-e", source];
  const [command, ...args] = kib ? ["sh", "-c", `ulimit -v ${kib} && exec "$@"`, "sh", ...node] : node;
  return spawnSync(command, args, { encoding: "utf8", timeout: 150_000 });
}
