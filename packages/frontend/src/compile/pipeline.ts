import { js } from "@tensorloom/backend-js";
import {
  type Backend,
  BackendError,
  describeValue,
  link,
  type Program,
  param,
  type Runner,
} from "@tensorloom/ir/internal";
import type { Replacement } from "@tensorloom/rewrites";
import { config } from "../core/config.ts";
import { unchecked } from "../core/options.ts";
import { Debugger } from "../debugging/debug.ts";
import { monitoring } from "../debugging/monitor.ts";
import { nanGuard } from "../debugging/nan-guard.ts";
import { Profile } from "../debugging/profile.ts";
import { Profiler, reportAtExit } from "../debugging/profiler.ts";
import { linkWatched } from "../debugging/tool.ts";
import type { RewriteSettings } from "../rewriting/rewrite.ts";
import { chooseBackend } from "./choice.ts";
import { Mode, type ModeName, type ModeSettings } from "./mode.ts";
import { optimize, prepareFor } from "./optimize.ts";

/** How a program is run. */
export interface RunOptions<Async extends boolean = false> {
  /** `config.backend` by default. */
  readonly backend?: Backend<Async>;
  /** If false, an op that the backend cannot run is an error instead of running on the reference backend. */
  readonly fallback?: boolean;
  /** `config.mode` by default. */
  readonly mode?: ModeName | Mode;
  /** Times every call and node, for `f.profile`. `config.profile` by default. */
  readonly profile?: boolean;
}

export const RUN_OPTIONS = { backend: unchecked, fallback: param.boolean, mode: unchecked, profile: param.boolean };

const optionsOf = <O extends object>(setting: true | O): Partial<O> => (setting === true ? {} : setting);

/** Takes one function from its graph to something that runs, as its mode and backend say. */
export class Pipeline {
  readonly profiler: Profiler;
  readonly #given: Backend | undefined;
  readonly #fallback: boolean | undefined;
  readonly #mode: ModeSettings;
  readonly rewrites: RewriteSettings;
  readonly #replacements: Replacement[] = [];

  constructor(name: string | undefined, { backend, fallback, mode, profile }: RunOptions<boolean>) {
    if (backend !== undefined && !backend?.capabilities) {
      const hint = typeof backend === "function" ? "; call the factory to get one" : "";
      throw new BackendError(`expected a backend, such as js() or wasm(), got ${describeValue(backend)}${hint}`);
    }
    this.#given = backend;
    this.profiler = new Profiler(new Profile(name ?? "function", profile ?? config.profile));
    if (profile === undefined && config.profile) reportAtExit(this.profiler.profile);
    this.#fallback = fallback;
    this.#mode = Mode.of(mode).settings;
    const { including = ["fast_run"], excluding = [], requiring, rules, listener, debug } = this.#mode;
    const { enabled } = this.profiler.profile;
    const listen = (replacement: Replacement): void => {
      if (debug) this.#replacements.push(replacement);
      if (enabled) this.profiler.replaced(replacement);
      listener?.(replacement);
    };
    this.rewrites = {
      including: [...including, ...config.includeRules],
      // The guard and a monitor speak of single ops, so they need them apart.
      excluding: [...excluding, ...config.excludeRules, ...(this.#mode.nanGuard || this.#mode.monitor ? ["fuse"] : [])],
      requiring,
      rules,
      listener: debug || enabled || listener ? listen : undefined,
    };
  }

  /** The program after the rewrites that suit any backend. */
  optimize(program: Program): Program {
    return this.profiler.step("rewrite", () => optimize(program, this.rewrites));
  }

  /** The backend that was given, or else the default for this program and the reason for it. */
  choose(program: Program, givesDraws?: boolean): { readonly backend: Backend; readonly reason?: string } {
    return this.#given
      ? { backend: this.#given }
      : chooseBackend({ program, fallback: this.#fallback, isWatched: this.isWatched, givesDraws });
  }

  /** Whether the mode looks at each node's values. */
  get isWatched(): boolean {
    const { debug, nanGuard: guard, monitor } = this.#mode;
    return Boolean(debug || guard || monitor);
  }

  /** The program after the rewrites for this backend. */
  prepare(program: Program, backend: Backend): Program {
    return this.profiler.step("rewrite", () => prepareFor(backend, program, this.rewrites));
  }

  link(
    program: Program,
    chosen: Backend,
    borrowed: readonly boolean[],
  ): Pick<Runner, "run" | "placements" | "lowered"> {
    const { debug, nanGuard: guard, monitor } = this.#mode;
    const { enabled } = this.profiler.profile;
    const backend = enabled ? this.profiler.timeCompiling(chosen) : chosen;
    const options = { reference: js(), fallback: this.#fallback };
    const replacements = this.#replacements;
    const tools = [
      guard && nanGuard(optionsOf(guard)),
      monitor && monitoring(monitor),
      debug && new Debugger({ program, backend, options, replacements, tolerance: optionsOf(debug) }),
      enabled && this.profiler.tool(),
    ].filter((tool) => tool !== undefined && tool !== false);
    return this.profiler.step("link", () =>
      tools.length ? linkWatched(program, backend, options, tools) : link(program, backend, { ...options, borrowed }),
    );
  }
}
