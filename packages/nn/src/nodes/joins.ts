import * as tl from "@tensorloom/frontend";
import { param, type Variable } from "@tensorloom/ir/internal";
import { aName, readSettings } from "../core/settings.ts";
import { Node, type NodeSettings } from "../graph/node.ts";
import type { Port } from "../graph/ports.ts";

const MAX_INPUTS = 1000;
const aCount = param.spec(`an integer from 1 to ${MAX_INPUTS}`, (n) => param.positive.accepts(n) && n <= MAX_INPUTS);

export interface AddSettings extends NodeSettings {
  /** 2 by default. */
  readonly numInputs?: number;
}

/** The sum of `inputs[0]`, `inputs[1]` and so on, which broadcast. */
export class Add extends Node<Required<AddSettings>> {
  readonly type = "Add";
  readonly output: Port = this.addOutput("output");

  constructor(settings: AddSettings) {
    super(readSettings("Add", settings, { name: aName, numInputs: [aCount, 2] }));
    for (let i = 0; i < this.settings.numInputs; i++) this.addInput(`input_${i}`);
  }

  build(terms: readonly Variable[]): Variable[] {
    return [terms.reduce((sum, term) => sum.add(term))];
  }
}

export interface ConcatenateSettings extends AddSettings {
  /** 1 by default. */
  readonly axis?: number;
}

/** Joins `inputs[0]`, `inputs[1]` and so on along an axis. */
export class Concatenate extends Node<Required<ConcatenateSettings>> {
  readonly type = "Concatenate";
  readonly output: Port = this.addOutput("output");

  constructor(settings: ConcatenateSettings) {
    super(readSettings("Concatenate", settings, { name: aName, numInputs: [aCount, 2], axis: [param.integer, 1] }));
    for (let i = 0; i < this.settings.numInputs; i++) this.addInput(`input_${i}`);
  }

  build(parts: readonly Variable[]): Variable[] {
    return [tl.concatenate(parts, { axis: this.settings.axis })];
  }
}
