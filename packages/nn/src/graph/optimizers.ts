import * as tl from "@tensorloom/frontend";
import { NDArray, param, prim, type SharedVariable, type Update, type Variable } from "@tensorloom/ir/internal";
import { aboveZero, fraction, readSettings } from "../core/settings.ts";

/** A rule that moves parameters against their gradients. */
export interface Optimizer {
  /** What a saved definition keeps of it. */
  readonly settings: { readonly type: string };
  /** The updates of one parameter, and of new shared variables, named `parameter/...`, that hold the rule's memory. */
  updates(parameter: SharedVariable, gradient: Variable, rate: Variable | number): Update[];
}

/** Makes a piece of memory that starts as zeros, and gives its value after this step. */
type Remember = (name: string, next: (old: Variable) => Variable, isScalar?: boolean) => Variable;

function optimizer(
  settings: Optimizer["settings"],
  direction: (gradient: Variable, remember: Remember) => Variable,
): Optimizer {
  return {
    settings,
    updates(parameter, gradient, givenRate) {
      const { dtype } = parameter.type;
      const rate = tl.cast(typeof givenRate === "number" ? tl.constant(givenRate, { dtype }) : givenRate, dtype);
      const memory: Update[] = [];
      const remember: Remember = (name, next, isScalar) => {
        const shape = isScalar ? [] : parameter.cell.shape;
        const slot = tl.shared(NDArray.zeros(dtype, shape), { name: `${parameter.name}/${name}`, shape, borrow: true });
        const value = next(slot);
        // A call at rate 0 only measures, so it must leave no trace.
        memory.push([slot, prim.where(rate.eq(0), slot, value)]);
        return value;
      };
      return [[parameter, parameter.sub(direction(gradient, remember).mul(rate))], ...memory];
    },
  };
}

/** Plain gradient descent: `p -= rate * g`. */
export function sgd(settings: Record<string, never> = {}): Optimizer {
  readSettings("sgd", settings, {});
  return optimizer({ type: "SGD" }, (gradient) => gradient);
}

export interface MomentumSettings {
  /** 0.9 by default. */
  readonly momentum?: number;
  /** Steps along `g + momentum * v` instead of `v`. */
  readonly nesterov?: boolean;
}

/** `v = momentum * v + g`, then `p -= rate * v`. */
export function momentum(settings: MomentumSettings = {}): Optimizer {
  const read = readSettings("momentum", settings, { momentum: [fraction, 0.9], nesterov: [param.boolean, false] });
  return optimizer({ type: "Momentum", ...read }, (gradient, remember) => {
    const push = (velocity: Variable): Variable => velocity.mul(read.momentum).add(gradient);
    const velocity = remember("velocity", push);
    return read.nesterov ? push(velocity) : velocity;
  });
}

export interface AdamSettings {
  /** 0.9 by default. */
  readonly beta1?: number;
  /** 0.999 by default. */
  readonly beta2?: number;
  /** 1e-8 by default. */
  readonly epsilon?: number;
}

/** Adam (Kingma and Ba, 2015), with bias correction. */
export function adam(settings: AdamSettings = {}): Optimizer {
  const read = readSettings("adam", settings, {
    beta1: [fraction, 0.9],
    beta2: [fraction, 0.999],
    epsilon: [aboveZero, 1e-8],
  });
  return optimizer({ type: "Adam", ...read }, (gradient, remember) => {
    const step = remember("step", (old) => old.add(1), true);
    const average = (name: string, beta: number, sample: Variable): Variable => {
      // 1 - beta ** step, without the cancellation that float32 would suffer.
      const weight = step.mul(Math.log(beta)).expm1().neg();
      return remember(name, (old) => old.mul(beta).add(sample.mul(1 - beta))).div(weight);
    };
    const mean = average("mean", read.beta1, gradient);
    return mean.div(average("square", read.beta2, gradient.square()).sqrt().add(read.epsilon));
  });
}
