// A subpath of `tensorloom` is enough to get the fast default.
import { sequential } from "tensorloom/nn";

const network = sequential({ inputShape: [null, 2], layers: [{ type: "Affine", size: 1 }] });
let modules = 0;
WebAssembly.Module = class extends WebAssembly.Module {
  constructor(bytes) {
    super(bytes);
    modules++;
  }
};
const { output } = network.evaluate({ data: [[0, 0]] });
if (output.item() !== 0 || modules === 0) throw new Error(`got ${output.item()}, from ${modules} modules`);
console.log("ran a network on wasm without asking for it");
