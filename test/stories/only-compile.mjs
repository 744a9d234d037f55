// A few names from `tensorloom`, and no word about backends. The argument is the backend to expect.
import { compile, vector } from "tensorloom";

const expected = process.argv[2] ?? "wasm-simd";
const x = vector("x");
const f = compile([x], x.sum());
if (f([1, 2]).item() !== 3 || f.placements[0].backend !== expected) throw new Error(f.explain());
console.log(f.explain().split("\n")[1]);
