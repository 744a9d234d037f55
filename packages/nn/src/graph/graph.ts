import * as tl from "@tensorloom/frontend";
import {
  type Backend,
  describeValue,
  type Eventually,
  GraphError,
  isFloat,
  isShared,
  leavesOf,
  type NDArray,
  param,
  type SharedVariable,
  type Update,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { aBackend, aFunction, instancesOf, isRecord, readSettings, seedFor, within } from "../core/settings.ts";
import { readState, type State, type Values, writeState } from "../core/state.ts";
import { ConnectionManager, type ConnectionMap, type Connections, sourcesOf } from "./connections.ts";
import { Node } from "./node.ts";
import { type Optimizer, sgd } from "./optimizers.ts";
import { Input, Output } from "./ports.ts";
import { type Parts, Wiring } from "./wiring.ts";

export interface GraphSettings<Async extends boolean = false> extends Parts {
  readonly name: string;
  readonly connections: Connections;
  /** The scalar output that updates reduce. */
  readonly loss?: Output;
  /** From a scalar input, the learning rate, to each parameter that it moves. Any other parameter is frozen. */
  readonly updates?: Connections;
  /** `sgd()` by default. */
  readonly optimizer?: Optimizer;
  readonly backend?: Backend<Async>;
}

/** A value for each input, by name. */
export type Arguments = Readonly<Record<string, unknown>>;

const someConnections = param.spec(
  "a list of [from, to] pairs",
  (value) => typeof value === "object" && value !== null,
);
const anOptimizer = param.spec("an optimizer, such as adam()", (value) => isRecord(value) && "updates" in value);

/** Named inputs, nodes and outputs, joined in any acyclic shape. It is compiled when first called. */
export class Graph<Async extends boolean = false> {
  readonly name: string;
  readonly inputs: readonly Input[];
  readonly nodes: readonly Node[];
  readonly outputs: readonly Output[];
  readonly connections: ConnectionMap;
  readonly loss: Output | undefined;
  readonly updates: ConnectionMap;
  readonly optimizer: Optimizer;
  /** The parameters, named `node.param`. */
  readonly params: ReadonlyMap<string, SharedVariable>;
  /** All that training changes: the parameters, the optimizer's memory and the positions of random streams. */
  readonly state: State;
  readonly #backend: Backend<Async> | undefined;
  readonly #variables: readonly Variable[];
  readonly #evaluated: ReadonlyMap<string, Variable>;
  readonly #trained: ReadonlyMap<string, Variable>;
  readonly #steps: readonly Update[];
  readonly #compiled = new Map<string, (args: Arguments) => Eventually<Values, Async>>();

  constructor(settings: GraphSettings<Async>) {
    const read = readSettings("Graph", settings, {
      name: param.text,
      inputs: instancesOf(Input, "an Input"),
      nodes: instancesOf(Node, "a Node"),
      outputs: instancesOf(Output, "an Output"),
      connections: someConnections,
      loss: [param.spec("an Output", (value) => value instanceof Output), undefined],
      updates: [someConnections, []],
      optimizer: [anOptimizer, sgd()],
      backend: [aBackend, undefined],
    });
    this.name = read.name;
    this.inputs = read.inputs;
    this.nodes = read.nodes;
    this.outputs = read.outputs;
    this.loss = read.loss;
    this.optimizer = read.optimizer;
    this.connections = new ConnectionManager(read.connections).connections;
    this.updates = new ConnectionManager(read.updates).connections;
    this.#backend = read.backend;

    const wiring = new Wiring(this, this.connections);
    const rates = sourcesOf(this.updates);
    const streams = new Map<string, tl.RandomStream>();
    const build = (training: boolean): Map<string, Variable> =>
      wiring.build(({ name }) => ({
        training,
        random(seed) {
          const key = `${name}/${training ? "training" : "evaluation"}`;
          if (!streams.has(key)) streams.set(key, new tl.RandomStream(seedFor(name, seed)));
          return streams.get(key) as tl.RandomStream;
        },
      }));
    this.#variables = wiring.inputs;
    this.#evaluated = build(false);
    this.#trained = rates.size ? build(true) : this.#evaluated;
    const names = this.nodes.flatMap(({ params }) => params.map(({ name }) => name));
    this.params = new Map(names.map((name) => [name, this.#trained.get(name) as SharedVariable]));
    this.#steps = this.#descend(rates);
    this.state = new Map([
      ...this.params,
      ...this.#steps.map(([variable]) => [variable.name as string, variable] as const),
      ...[...streams].flatMap(([key, rng]) => rng.updates().map(([variable], i) => [`${key}${i}`, variable] as const)),
    ]);
  }

  #cost(): Variable | undefined {
    if (!this.loss) return undefined;
    const { name } = this.loss;
    if (!this.outputs.some((output) => output.name === name))
      throw new GraphError(`the loss ${name} is not among the outputs`);
    const cost = this.#trained.get(name) as Variable;
    if (cost.ndim || !isFloat(cost.type.dtype))
      throw new GraphError(`the loss ${name} must be a float scalar, got ${cost.type}`);
    return cost;
  }

  #descend(rates: ReadonlyMap<string, string>): Update[] {
    const cost = this.#cost();
    if (!rates.size) return [];
    if (!cost) throw new GraphError("a graph with updates needs a loss");
    const used = new Set(leavesOf([cost]));
    const moves = [...rates].map(([name, source]) => {
      const parameter = this.params.get(name);
      const rate = this.#variables.find((input) => input.name === source);
      const problem = `cannot update ${name} by ${source}`;
      if (!isShared(parameter)) throw new GraphError(`${problem}: ${name} is no parameter of this graph`);
      if (!rate || rate.ndim || !isFloat(rate.type.dtype))
        throw new GraphError(`${problem}: ${source} is no scalar float Input of this graph`);
      if (!used.has(parameter)) throw new GraphError(`${problem}: the loss does not depend on it`);
      return { parameter, rate };
    });
    const gradients = tl.grad(
      cost,
      moves.map(({ parameter }) => parameter),
    );
    return moves.flatMap(({ parameter, rate }, i) => this.optimizer.updates(parameter, gradients[i], rate));
  }

  /** Gives every output by name, and moves each parameter that has a learning rate. */
  call(args: Arguments): Eventually<Values, Async> {
    return this.#run(
      "",
      args,
      this.#trained,
      this.outputs.map(({ name }) => name),
      this.#steps,
    );
  }

  /** Gives outputs, all by default, with no update and no dropout. It needs only the inputs that they depend on. */
  evaluate(args: Arguments, options: { readonly outputs?: readonly string[] } = {}): Eventually<Values, Async> {
    const all = this.outputs.map(({ name }) => name);
    const { outputs } = readSettings("evaluate", options, { outputs: [param.listOf(param.oneOf(...all)), all] });
    return this.#run(JSON.stringify(outputs), args, this.#evaluated, outputs, []);
  }

  #run(
    key: string,
    args: Arguments,
    values: ReadonlyMap<string, Variable>,
    names: readonly string[],
    updates: readonly Update[],
  ): Eventually<Values, Async> {
    const known = this.inputs.map(({ name }) => name);
    if (!isRecord(args)) throw new ValueError(`${this.name} takes { ${known.join(", ")} }, got ${describeValue(args)}`);
    const unknown = Object.keys(args).find((name) => !known.includes(name));
    if (unknown !== undefined)
      throw new ValueError(`${this.name} has no input "${unknown}"; it has ${known.join(", ")}`);
    const run = this.#compiled.get(key) ?? this.#compile(values, names, updates);
    this.#compiled.set(key, run);
    return run(args);
  }

  #compile(
    values: ReadonlyMap<string, Variable>,
    names: readonly string[],
    updates: readonly Update[],
  ): (args: Arguments) => Eventually<Values, Async> {
    const outputs = names.map((name) => values.get(name) as Variable);
    const needed = new Set(leavesOf([...outputs, ...updates.map(([, value]) => value)]));
    const inputs = this.#variables.filter((input) => needed.has(input));
    const record = Object.fromEntries(names.map((name, i) => [name, outputs[i]]));
    const f = tl.compile(inputs, record, { updates, backend: this.#backend, name: this.name });
    return (args) => f(...inputs.map(({ name }) => args[name as string]));
  }

  /** A copy of each parameter, named `node.param`. Assigning to it is `setParamValues`. */
  get paramValues(): Record<string, NDArray> {
    return Object.fromEntries([...this.params].map(([name, variable]) => [name, variable.getValue()]));
  }

  set paramValues(values: Arguments) {
    this.setParamValues(values);
  }

  /** `paramValues`, for a graph on an asynchronous backend. */
  getParamValuesAsync(): Promise<Record<string, NDArray>> {
    return readState(this.params);
  }

  /**
   * Sets the parameters that `values` names. A wrong shape is an error, and then nothing changes.
   * Unknown names are skipped, passed to `warn` in a message each, and returned.
   */
  setParamValues(values: Arguments, options: { readonly warn?: (message: string) => void } = {}): string[] {
    const { warn } = readSettings("setParamValues", options, { warn: [aFunction, console.warn] });
    const skipped = within(this.name, () => writeState(this.params, values));
    for (const name of skipped) warn(`${this.name} has no parameter ${JSON.stringify(name)}, so it was skipped`);
    return skipped;
  }
}
