import type { Backend, NDArray } from "@tensorloom/frontend";
import type { Call, Jax, Results, Tf, Workload } from "./workload.ts";

/** Readies a workload in one library, or says why it cannot. */
export type Library = (workload: Workload, data: never) => Call | string;

/** Loads a library. Nothing is imported before that, so that a fresh process pays only for its own. */
export type Loader = () => Promise<Library>;

const dataOf = (results: readonly NDArray[]): Results => results.map(({ data }) => data as ArrayLike<number>);

function tensorloomOn(loadBackend: () => Promise<Backend>): Loader {
  return async () => {
    const [tl, backend] = await Promise.all([import("@tensorloom/frontend"), loadBackend()]);
    return (workload, data) => {
      const { outputs, updates, args = [] } = workload.tensorloom(tl, data);
      const inputs = args.map(([input]) => input);
      const values = args.map(([, value]) => value);
      const f = tl.compile(inputs, outputs, { updates, backend }) as (
        ...args: unknown[]
      ) => NDArray[] | Promise<NDArray[]>;
      return () => {
        const results = f(...values);
        return results instanceof Promise ? results.then(dataOf) : dataOf(results);
      };
    };
  };
}

async function loadTfjs(): Promise<Tf> {
  const { default: tf } = await import("@tensorflow/tfjs");
  await import("@tensorflow/tfjs-backend-wasm");
  await tf.setBackend("wasm");
  return tf as unknown as Tf;
}

async function loadJax(): Promise<Jax> {
  // Its float64 path asks whether an array is a Float16Array, which Node 20 does not have.
  (globalThis as { Float16Array?: unknown }).Float16Array ??= class {};
  const jax = await import("@jax-js/jax");
  await jax.init("wasm");
  jax.defaultDevice("wasm");
  return jax;
}

export const LIBRARIES = {
  tensorloom: tensorloomOn(async () => (await import("@tensorloom/backend-wasm-simd")).wasm()),
  async tfjs() {
    const tf = await loadTfjs();
    return ({ tfjs }, data) => (typeof tfjs === "string" ? tfjs : tfjs(tf, data));
  },
  async "jax-js"() {
    const library = await loadJax();
    return ({ jax }, data) => (typeof jax === "string" ? jax : jax(library, data));
  },
  xnnpack: tensorloomOn(async () => (await import("@tensorloom/backend-wasm-simd/xnnpack")).xnnpack()),
  onnx: tensorloomOn(async () => (await import("@tensorloom/backend-onnx")).onnx()),
} satisfies Record<string, Loader>;

export type LibraryName = keyof typeof LIBRARIES;
export const PEERS: readonly LibraryName[] = ["tfjs", "jax-js"];
