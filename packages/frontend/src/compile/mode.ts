import { describeValue, param, type Tolerance, ValueError } from "@tensorloom/ir/internal";
import { config, MODE_NAMES } from "../core/config.ts";
import { callback, isRecord, readOptions, suggest } from "../core/options.ts";
import type { Monitor } from "../debugging/monitor.ts";
import type { NanGuardOptions } from "../debugging/nan-guard.ts";
import { type RewriteSettings, selectRules } from "../rewriting/rewrite.ts";

export type ModeName = (typeof MODE_NAMES)[number];

export interface ModeSettings extends RewriteSettings {
  /** Checks every rewrite and every node on each call's values. An object sets the tolerance. */
  readonly debug?: boolean | Tolerance;
  /** Fails a call at the first node that makes NaN or infinity. An object picks which. */
  readonly nanGuard?: boolean | NanGuardOptions;
  /** Sees each node's inputs and outputs, just after it has run. */
  readonly monitor?: Monitor;
}

const PRESETS: Readonly<Record<ModeName, ModeSettings>> = {
  fast_run: {},
  fast_compile: { including: ["fast_compile"] },
  debug: { debug: true },
  nan_guard: { nanGuard: true },
};

const words = param.listOf(param.text);
const toggle = param.spec(
  "true, false or an object of options",
  (value) => typeof value === "boolean" || isRecord(value),
);
const tolerance = param.spec("a number of at least 0", (value) => typeof value === "number" && value >= 0);

/** How a function is compiled: which rewrites run, and what watches its calls. */
export class Mode {
  readonly settings: ModeSettings;

  /** With no settings, this is "fast_run". */
  constructor(settings?: ModeSettings) {
    const own = readOptions(settings, {
      including: words,
      excluding: words,
      requiring: words,
      rules: param.spec("a list of rules", Array.isArray),
      listener: callback,
      debug: toggle,
      nanGuard: toggle,
      monitor: callback,
    });
    if (isRecord(own.debug)) readOptions<Tolerance>(own.debug, { rtol: tolerance, atol: tolerance });
    if (isRecord(own.nanGuard)) readOptions<NanGuardOptions>(own.nanGuard, { nan: param.boolean, inf: param.boolean });
    if (own.including || own.excluding || own.requiring || own.rules) selectRules(own);
    this.settings = Object.freeze({ ...own });
  }

  /** The mode of a name; `config.mode` by default. */
  static of(mode: ModeName | Mode = config.mode): Mode {
    if (mode instanceof Mode) return mode;
    if (MODE_NAMES.includes(mode)) return new Mode(PRESETS[mode]);
    if (typeof mode === "string")
      throw new ValueError(`unknown mode ${describeValue(mode)}; ${suggest(mode, MODE_NAMES)}`);
    throw new ValueError(`mode must be a name or a Mode, got ${describeValue(mode)}`);
  }

  /** This mode with some settings replaced. */
  with(settings: ModeSettings): Mode {
    return new Mode({ ...this.settings, ...settings });
  }

  /** This mode, with the rules that have one of these names, phases or tags too. */
  including(...added: string[]): Mode {
    return this.with({ including: [...(this.settings.including ?? ["fast_run"]), ...added] });
  }

  /** This mode, without the rules that have one of these names, phases or tags. */
  excluding(...added: string[]): Mode {
    return this.with({ excluding: [...(this.settings.excluding ?? []), ...added] });
  }

  /** This mode, with only those of its rules that have all of these names, phases or tags. */
  requiring(...added: string[]): Mode {
    return this.with({ requiring: [...(this.settings.requiring ?? []), ...added] });
  }

  toString(): string {
    return `Mode(${Object.keys(this.settings).join(", ")})`;
  }
}
