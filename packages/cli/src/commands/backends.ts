import type { GpuBackend } from "@tensorloom/backend-gpu";
import type { WasmBackend } from "@tensorloom/backend-wasm-simd";
import { type Backend, compile, vector } from "@tensorloom/frontend";
import { formatTable } from "@tensorloom/ir/internal";
import { BACKENDS, type BackendName } from "../backends.ts";
import { counted, messageOf, oneLine, type Report } from "../text.ts";

const DETAILS: Readonly<Record<BackendName, (backend: Backend) => string | Promise<string>>> = {
  wasm: (backend) => `WebAssembly SIMD, ${counted((backend as WasmBackend).threads, "thread")}`,
  js: () => "the reference, in plain JavaScript",
  async gpu(backend) {
    const { mode, adapter, software } = await (backend as GpuBackend).info();
    return `${mode} on ${adapter}${software ? ", which emulates a GPU on the CPU" : ""}`;
  },
  onnx: () => "onnxruntime on the CPU",
};

/** A backend works if it gets a small sum right, with no fallback. */
async function probe(name: BackendName): Promise<{ name: string; works: boolean; detail: string }> {
  try {
    const backend: Backend = await BACKENDS[name]();
    const x = vector("x", { dtype: "float32" });
    const total = (await compile([x], x.mul(x).sum(), { backend, fallback: false })([1, 2, 3])).item();
    if (total !== 14) throw new Error(`it gives ${total} for 1 + 4 + 9`);
    return { name, works: true, detail: await DETAILS[name](backend) };
  } catch (error) {
    return { name, works: false, detail: oneLine(messageOf(error)) };
  }
}

export async function backends(): Promise<Report> {
  const found = await Promise.all((Object.keys(BACKENDS) as BackendName[]).map(probe));
  return {
    text: () =>
      formatTable(
        [],
        found.map(({ name, works, detail }) => [name, works ? "works" : "unavailable", detail]),
      ),
    json: () => ({ backends: found }),
  };
}
