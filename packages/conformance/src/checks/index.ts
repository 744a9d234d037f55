import { type Backend, realDType } from "@tensorloom/ir/internal";
import type { Case } from "../case.ts";
import { expectedValues } from "../graph.ts";
import { checkGrad, checkJvp, checkSecondOrder } from "./derivatives.ts";
import { checkInferShape } from "./infer-shape.ts";
import { checkPerform } from "./perform.ts";
import { differentiableInputs } from "./probe.ts";

interface Check {
  appliesTo(one: Case, backend: Backend): boolean;
  /** Throws if the backend fails. */
  run(backend: Backend, one: Case): Promise<void>;
}

export type CheckName = "perform" | "perform_static" | "infer_shape" | "grad" | "jvp" | "second_order";

const always = (): boolean => true;
const hasAxes = (one: Case): boolean => expectedValues(one).some(({ ndim }) => ndim > 0);
const isDifferentiable = (one: Case): boolean => differentiableInputs(one).length > 0;

/** The costlier derivative checks run once, in the precision where they are sharpest. */
function inWidestFloat(one: Case, { capabilities }: Backend): boolean {
  const widest = capabilities.dtypes.includes("float64") ? "float64" : "float32";
  return differentiableInputs(one).some((i) => realDType(one.inputs[i].dtype) === widest);
}

export const CHECKS: Readonly<Record<CheckName, Check>> = {
  perform: { appliesTo: always, run: (backend, one) => checkPerform(backend, one, "unknown") },
  perform_static: { appliesTo: always, run: (backend, one) => checkPerform(backend, one, "static") },
  infer_shape: { appliesTo: hasAxes, run: checkInferShape },
  grad: { appliesTo: isDifferentiable, run: checkGrad },
  jvp: { appliesTo: inWidestFloat, run: checkJvp },
  second_order: { appliesTo: inWidestFloat, run: checkSecondOrder },
};

export const CHECK_NAMES = Object.keys(CHECKS) as readonly CheckName[];
