import { js } from "@tensorloom/backend-js";
import {
  type Backend,
  BackendError,
  elementCount,
  isConstant,
  isFloat,
  isVariable,
  leavesOf,
  type NDArray,
  type Program,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Composite } from "../core/composite.ts";
import { config } from "../core/config.ts";
import { RandomState } from "../random/state.ts";

/** The backend of a function that was given none. */
export interface Choice {
  readonly backend: Backend<false>;
  /** Why, for `explain`. */
  readonly reason: string;
}

/** What a function asks of its backend. */
export interface Needs {
  readonly program: Program;
  readonly fallback?: boolean;
  /** Whether its mode looks at each node's values. A compiler would have to compile the nodes one by one. */
  readonly isWatched: boolean;
  /** Whether its results are plain draws, whose values a seed fixes to the last bit. */
  readonly givesDraws?: boolean;
}

/** What the names in `config.backend` mean once wasm is at hand. The front end alone has only js. */
export interface Defaults {
  /** For "wasm". It throws if the engine refuses. */
  wasm(): Backend<false>;
  /** For "auto": the fastest backend that works here and, if `fallback` is false, runs all of `program`. */
  fastest(options?: Needs): Choice;
  /** Whether js would finish this call before a compiler had started. It looks only at the graph and at shapes. */
  isTiny(program: Program, args: readonly NDArray[]): boolean;
}

const WHERE_WASM_IS = 'import "tensorloom" or "@tensorloom/defaults"';
/** For fewer values than this, compiling a draw takes longer than making it on js. */
const LARGE_DRAW = 100_000;

let installed: Defaults | undefined;

/** Gives `config.backend` its defaults, for every function made from now on. */
export function installDefaults(defaults: Defaults | undefined): void {
  installed = defaults;
}

/** The defaults, if `config.backend` leaves the choice to them. */
export function defaultsInForce(): Defaults | undefined {
  return config.backend === "auto" ? installed : undefined;
}

/** What `config.backend` stands for. */
export function chooseBackend(options?: Needs): Choice {
  const setting = config.backend;
  if (setting === "auto" && options?.isWatched) {
    return { backend: js(), reason: "js is the default of a mode that watches each node." };
  }
  if (setting === "auto" && installed && options?.givesDraws) {
    const reason =
      "js computes the floats of plain draws, so that a seed keeps its values. For speed, pass { backend: wasm() }.";
    return { backend: options.fallback === false ? js() : backendOfDraws(options.program.outputs), reason };
  }
  if (setting === "auto") {
    const reason = `js is the front end's default. It is slow: for speed, pass { backend: wasm() }, or ${WHERE_WASM_IS}.`;
    return installed?.fastest(options) ?? { backend: js(), reason };
  }
  const backend = setting === "js" ? js() : setting === "wasm" ? installed?.wasm() : setting;
  if (!backend) throw new BackendError(`config.backend is "wasm", which is not loaded; ${WHERE_WASM_IS}`);
  return { backend, reason: `config.backend chose ${backend.name}.` };
}

/**
 * Whether these are all draws, some of floats, with parameters from constants and scalars alone. Other parameters may
 * come from a whole network, too slow for js.
 */
export function arePlainDraws(outputs: readonly (Variable | Composite)[]): boolean {
  const draws = outputs.filter((output): output is Variable => isVariable(output) && "rng" in output);
  if (draws.length < outputs.length || !draws.some(({ type }) => isFloat(type.dtype))) return false;
  return leavesOf(draws).every((leaf) => isConstant(leaf) || leaf instanceof RandomState || leaf.ndim === 0);
}

/**
 * A backend that gives draws exactly the values that js does. `helper`, or the default, makes the random bits, which
 * are most of the work and the same everywhere. Floats stay on js, since each backend rounds `log` and `cos` its own way.
 */
export function backendOfDraws(draws: readonly Variable[], helper?: Backend): Backend<false> {
  const isSmall = ({ type: { shape } }: Variable): boolean =>
    shape.every((size) => size !== null) && elementCount(shape) < LARGE_DRAW;
  if (draws.every(isSmall)) return js();
  const backend = helper?.capabilities.async === false ? (helper as Backend<false>) : chooseBackend().backend;
  if ("kernels" in backend) return js();
  const dtypes = backend.capabilities.dtypes.filter((dtype) => !isFloat(dtype));
  return {
    name: backend.name,
    capabilities: { ...backend.capabilities, dtypes },
    compile: backend.compile.bind(backend),
  };
}
