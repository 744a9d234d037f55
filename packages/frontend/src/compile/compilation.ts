import type { Backend, Program } from "@tensorloom/ir/internal";
import type { RewriteSettings } from "../rewriting/rewrite.ts";

/** How a compiled function came to be. Printing needs it; users do not. */
export interface Compilation {
  readonly backend: Backend;
  readonly rewrites: RewriteSettings;
  /** The graph of the nodes that run. */
  readonly lowered: Program;
}

export const compilations: WeakMap<object, Compilation> = /* @__PURE__ */ new WeakMap();
