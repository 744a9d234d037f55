import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import type { Choice, Defaults } from "@tensorloom/frontend/internal";
import {
  type Backend,
  BackendError,
  type CompilingBackend,
  link,
  Program,
  prim,
  TensorType,
  Variable,
} from "@tensorloom/ir/internal";
import { isTiny } from "./work.ts";

type Compiler = CompilingBackend<false>;

/** The backend once it has run a program, or the error that stopped it. An engine may refuse as late as that. */
function tryOut(make: () => Compiler): Compiler | Error {
  try {
    const backend = make();
    const x = new Variable(new TensorType("float64", []));
    link(new Program({ inputs: [x], outputs: [prim.neg(x)] }), backend).call(1);
    return backend;
  } catch (error) {
    return error as Error;
  }
}

/** Why `backend` cannot run all of `program` by itself, if it cannot. */
function objectionTo(program: Program, backend: Backend): BackendError | undefined {
  try {
    link(program, backend, { fallback: false });
    return undefined;
  } catch (error) {
    if (error instanceof BackendError) return error;
    throw error;
  }
}

const jsBecauseOf = ({ message }: Error): Choice => ({
  backend: js(),
  reason: `js was chosen because wasm, the default, cannot run this: ${message.split("\n")[0]}`,
});

/** Chooses wasm. What it refuses when it meets the shapes, such as more memory than it can address, runs on js. */
function withJsInReserve(fast: Compiler): Choice {
  let refusal: BackendError | undefined;
  const compile: Compiler["compile"] = (program) => {
    try {
      return fast.compile(program);
    } catch (error) {
      if (!(error instanceof BackendError) || objectionTo(program, js())) throw error;
      refusal = error;
      return link(program, js());
    }
  };
  return {
    backend: { ...fast, compile },
    get reason() {
      const chosen = `${fast.name} is the default`;
      return refusal ? `${chosen}, but some calls run on js, since it refused them: ${refusal.message}` : `${chosen}.`;
    },
  };
}

/** Defaults that prefer the backend that `make` gives. Nothing starts until a function needs it. */
export function createDefaults(make: () => Compiler = wasm): Defaults {
  let tried: Compiler | Error | undefined;
  return {
    wasm: make,
    isTiny,
    fastest(options) {
      tried ??= tryOut(make);
      if (tried instanceof Error) return jsBecauseOf(tried);
      if (options?.fallback !== false) return withJsInReserve(tried);
      const objection = objectionTo(options.program, tried);
      return objection ? jsBecauseOf(objection) : { backend: tried, reason: `${tried.name} is the default.` };
    },
  };
}
