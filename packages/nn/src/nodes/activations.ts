import * as tl from "@tensorloom/frontend";
import { param, type Variable } from "@tensorloom/ir/internal";
import { aName, readSettings } from "../core/settings.ts";
import { floatTypeOf, Node, type NodeSettings } from "../graph/node.ts";
import type { Port } from "../graph/ports.ts";

const ACT_TYPES = ["linear", "relu", "sigmoid", "tanh", "softplus"] as const;
export type ActType = (typeof ACT_TYPES)[number];
export const anActType = param.oneOf(...ACT_TYPES);

export function activate(actType: ActType, x: Variable): Variable {
  floatTypeOf(x);
  return actType === "linear" ? x : x[actType]();
}

export interface ActivationSettings extends NodeSettings {
  readonly actType: ActType;
}

/** Applies a function to each element. */
export class Activation extends Node<ActivationSettings> {
  readonly type = "Activation";
  readonly input: Port = this.addInput("input");
  readonly output: Port = this.addOutput("output");

  constructor(settings: ActivationSettings) {
    super(readSettings("Activation", settings, { name: aName, actType: anActType }));
  }

  build([x]: readonly Variable[]): Variable[] {
    return [activate(this.settings.actType, x)];
  }
}

/** Turns scores along the last axis into probabilities. */
export class Softmax extends Node {
  readonly type = "Softmax";
  readonly input: Port = this.addInput("input");
  readonly output: Port = this.addOutput("output");

  constructor(settings: NodeSettings) {
    super(readSettings("Softmax", settings, { name: aName }));
  }

  build([x]: readonly Variable[]): Variable[] {
    floatTypeOf(x);
    return [tl.softmax(x, { axis: -1 })];
  }
}
