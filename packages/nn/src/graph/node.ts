import type * as tl from "@tensorloom/frontend";
import {
  DTypeError,
  elementCount,
  type FloatDType,
  formatShape,
  isFloat,
  type Shape,
  type StaticShape,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { aName } from "../core/settings.ts";
import { Parameter, Port } from "./ports.ts";

export const MAX_PARAMETER_ELEMENTS = 2 ** 28;

export interface NodeSettings {
  /** Unique among the inputs, nodes and outputs of a graph. */
  readonly name: string;
}

/** What a node is told as it builds its part of a graph. */
export interface BuildContext {
  /** Whether this is the graph that updates parameters. */
  readonly training: boolean;
  /** The node's own random numbers. Checkpoints keep their position. */
  random(seed: number): tl.RandomStream;
}

/** A step of a layer graph, with named ports. Extend it for a layer of your own. */
export abstract class Node<S extends NodeSettings = NodeSettings> {
  /** Names the class in saved definitions. */
  abstract readonly type: string;
  readonly name: string;
  /** What the constructor needs to make the node again. */
  readonly settings: S;
  readonly inputs: Port[] = [];
  readonly outputs: Port[] = [];
  readonly params: Parameter[] = [];

  constructor(settings: S) {
    if (!aName.accepts(settings?.name)) throw new ValueError(`the name of a node must be ${aName.expected}`);
    this.name = settings.name;
    this.settings = settings;
  }

  /** A value for each output port, from one for each input port, both in the order in which they were added. */
  abstract build(inputs: readonly Variable[], context: BuildContext): readonly Variable[];

  protected addInput(port: string, shape?: StaticShape): Port {
    return this.#add(this.inputs, new Port(`${this.name}.${port}`, shape));
  }

  protected addOutput(port: string, shape?: StaticShape): Port {
    return this.#add(this.outputs, new Port(`${this.name}.${port}`, shape));
  }

  protected addParam(port: string, shape: Shape): Parameter {
    const name = `${this.name}.${port}`;
    if (elementCount(shape) > MAX_PARAMETER_ELEMENTS) {
      throw new ValueError(`${name} would be ${formatShape(shape)}, which is past ${MAX_PARAMETER_ELEMENTS} elements`);
    }
    return this.#add(this.params, new Parameter(name, shape));
  }

  #add<P extends Port>(list: P[], port: P): P {
    list.push(port);
    return port;
  }
}

export function floatTypeOf({ type }: Variable): FloatDType {
  if (isFloat(type.dtype)) return type.dtype;
  throw new DTypeError(`the input must be float32 or float64, got ${type}`);
}
