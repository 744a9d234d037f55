// The separate packages, with the defaults of `tensorloom`.
import { compile, vector } from "@tensorloom/frontend";
import "@tensorloom/defaults";

const x = vector("x");
const f = compile([x], x.sum());
if (f([1, 2]).item() !== 3 || f.placements[0].backend !== "wasm-simd") throw new Error(f.explain());
console.log("made wasm the front end's default");
