import * as tl from "@tensorloom/frontend";
import { param, prim, size, type Variable } from "@tensorloom/ir/internal";
import { aName, fraction, readSettings } from "../core/settings.ts";
import { type BuildContext, floatTypeOf, Node, type NodeSettings } from "../graph/node.ts";
import type { Port } from "../graph/ports.ts";

export interface DropoutSettings extends NodeSettings {
  /** The chance that an element is dropped. */
  readonly rate: number;
  readonly seed?: number;
}

/** In training, zeroes elements at random and scales up the rest to keep the mean. Otherwise it does nothing. */
export class Dropout extends Node<Required<DropoutSettings>> {
  readonly type = "Dropout";
  readonly input: Port = this.addInput("input");
  readonly output: Port = this.addOutput("output");

  constructor(settings: DropoutSettings) {
    super(readSettings("Dropout", settings, { name: aName, rate: fraction, seed: [param.natural, 0] }));
  }

  build([x]: readonly Variable[], { training, random }: BuildContext): Variable[] {
    const { rate, seed } = this.settings;
    const dtype = floatTypeOf(x);
    if (!training) return [x];
    const draws = random(seed).uniform({ size: prim.sizeVariables(size.shapeOf(x)), dtype });
    return [tl.where(draws.lt(rate), 0, x.div(1 - rate))];
  }
}
