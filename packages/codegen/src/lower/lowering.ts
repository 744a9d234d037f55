import type { DType, NDArray } from "@tensorloom/ir/internal";
import type { Target } from "../code/index.ts";
import type { Size } from "../sizes/index.ts";
import { effectsOf, type Sizes, type Step, temporary, type View } from "../steps/index.ts";
import type { Interner } from "./interner.ts";

/** What all the blocks of a program share. */
export interface Context {
  readonly target: Target;
  /** A size with the pinned axes put in. */
  pin(size: Size): Size;
  /** A view of constant data, which stays in memory between calls. */
  constant(value: NDArray): View;
  /** Most layers of a deep graph are alike. Their steps share one record of the kernel, which is then written once. */
  readonly kernels: Interner;
}

/**
 * Turns fused work into steps. This is where pinned sizes come in. Whatever bears on rounding is chosen either without
 * them or by a formula, so that code with a size pinned gives the same bits as code that reads it at run time.
 */
export class Lowering {
  readonly context: Context;
  readonly target: Target;
  readonly pin: (size: Size) => Size;
  readonly #owner: object;

  constructor(context: Context, owner: object) {
    this.context = context;
    this.target = context.target;
    this.pin = context.pin;
    this.#owner = owner;
  }

  allocate(dtype: DType, shape: Sizes): View {
    return temporary(dtype, shape, this.#owner);
  }

  /** The steps of one method or the other, or of both under a branch if the sizes that decide are not pinned. */
  choose(condition: Size, whenTrue: (lowering: Lowering) => Step[], whenFalse: (lowering: Lowering) => Step[]): Step[] {
    const pinned = this.pin(condition);
    if (typeof pinned === "number") return pinned ? whenTrue(this) : whenFalse(this);
    const blocks = [whenTrue, whenFalse].map((method) => {
      const owner = {};
      return { owner, steps: method(new Lowering(this.context, owner)), commits: [] };
    });
    return [{ kind: "branch", condition: pinned, ...effectsOf(blocks) }];
  }
}
