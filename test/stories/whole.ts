// The repository as one package, with its types.
import * as tl from "tensorloom";
import { exportOnnx } from "tensorloom/backend-onnx";
import { wasm } from "tensorloom/backend-wasm-simd";
import { Variable } from "tensorloom/ir";
import { toSvg } from "tensorloom/viz";

const x = tl.vector("x");
const f = tl.compile([x], { slope: tl.grad(x.mul(x).sum(), x) }, { backend: wasm() });
const slope: number = f([3]).slope.item();
// @ts-expect-error The result has no such member.
const missing = f([3]).height;

const works = [
  slope === 6,
  !missing,
  tl.compile([x], x.sum()).explain().includes("on wasm-simd"),
  x
    .sum()
    .eval({ x: [1, 2] }, { backend: wasm() })
    .item() === 3,
  x instanceof Variable,
  exportOnnx(f.program).length > 0,
  (await toSvg(f)).includes("<svg"),
];
if (works.includes(false)) throw new Error(`the checks gave ${works}`);
console.log("used the repository as one package");
