import * as tl from "@tensorloom/frontend";
import {
  type ArrayData,
  type Backend,
  describeValue,
  GraphError,
  isShared,
  isVariable,
  leavesOf,
  param,
  prim,
  rebuild,
  type SharedVariable,
  type Update,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { aBackend, aFunction, aName, aRecord, isRecord, readSettings, within } from "./core/settings.ts";
import { readState, restoreState, type State, writeState } from "./core/state.ts";
import { packArchive, unpackArchive } from "./storage/archive.ts";

type Outputs = Variable | readonly Variable[] | Readonly<Record<string, Variable>>;

/** A function over a module's state, as `compile` takes one. */
export interface Method {
  readonly inputs?: readonly Variable[];
  readonly outputs?: Outputs;
  readonly updates?: readonly Update[];
}

export type Methods = Readonly<Record<string, Method>>;
/** First values of named state, and nested modules. */
export type Members = Readonly<Record<string, ArrayData | AnyModule>>;

interface AnyModule {
  readonly members: Members;
  readonly methods: (self: never) => Methods;
}

type OutputsOf<M> = M extends { readonly outputs: infer O } ? O : [];

/** The state as shared variables. A nested module's methods give their outputs and updates on other variables. */
export type Symbolic<S, M = unknown> = {
  readonly [K in keyof S]: S[K] extends Module<infer T, infer N> ? Symbolic<T, N> : SharedVariable;
} & { readonly [K in keyof M]: (...args: Variable[]) => { outputs: OutputsOf<M[K]>; updates: Update[] } };

/** The state as shared variables, the methods as compiled functions, and nested modules likewise. */
export type Compiled<S, M, Async extends boolean> = {
  readonly [K in keyof S]: S[K] extends Module<infer T, infer N> ? Compiled<T, N, Async> : SharedVariable;
} & { readonly [K in keyof M]: tl.CompiledFunction<tl.Results<OutputsOf<M[K]>>, Async> };

export type Instance<S, M, Async extends boolean = false> = Compiled<S, M, Async> & {
  /** All the state, nested modules' included, as the bytes of an `.npz` file. */
  save(): Promise<Uint8Array>;
  /** Sets all the state from what `save` gave, or throws and changes nothing. */
  restore(bytes: Uint8Array): void;
};

export interface MakeOptions<Async extends boolean = false> {
  /** First values in place of the module's own, by dotted name. */
  readonly state?: Readonly<Record<string, ArrayData>>;
  readonly backend?: Backend<Async>;
}

const RESERVED = ["save", "restore"];

function mapOutputs(outputs: Outputs, replace: (output: Variable) => Variable): Outputs {
  if (isVariable(outputs)) return replace(outputs);
  if (Array.isArray(outputs)) return outputs.map(replace);
  return Object.fromEntries(Object.entries(outputs).map(([name, output]) => [name, replace(output)]));
}

function resultsOf({ outputs, updates }: Required<Method>): Variable[] {
  return [...(isVariable(outputs) ? [outputs] : Object.values(outputs)), ...updates.flat()];
}

/** The method's graph on other arguments. */
function inline(name: string, method: Required<Method>, args: readonly Variable[]): Omit<Method, "inputs"> {
  if (args.length !== method.inputs.length || !args.every(isVariable)) {
    throw new GraphError(`${name} takes ${method.inputs.length} symbolic variables`);
  }
  const results = resultsOf(method);
  const rebuilt = rebuild(
    results,
    method.inputs.map((input, i) => [input, within(name, () => prim.narrow(args[i], input.type))]),
  );
  const image = (variable: Variable): Variable => rebuilt[results.indexOf(variable)];
  return {
    outputs: mapOutputs(method.outputs, image),
    updates: method.updates.map(([target, value]) => [target, image(value)]),
  };
}

/** Makes the variables and functions of one instance. */
class Instantiation {
  readonly state = new Map<string, SharedVariable>();
  readonly #backend: Backend | undefined;

  constructor(backend: Backend | undefined) {
    this.#backend = backend;
  }

  views({ members, methods }: AnyModule, path: string): Record<"symbolic" | "compiled", object> {
    const symbolic = new Map<string, unknown>();
    const compiled = new Map<string, unknown>();
    for (const [name, member] of Object.entries(members)) {
      const nested = member instanceof Module ? this.views(member, `${path}${name}.`) : undefined;
      if (!nested)
        this.state.set(
          path + name,
          within(path + name, () => tl.shared(member as ArrayData, { name: path + name })),
        );
      symbolic.set(name, nested?.symbolic ?? this.state.get(path + name));
      compiled.set(name, nested?.compiled ?? this.state.get(path + name));
    }
    const newest = tl.scalar().id;
    const defined = methods(Object.fromEntries(symbolic) as never);
    if (!isRecord(defined)) throw new ValueError(`a module's methods come in an object, got ${describeValue(defined)}`);
    const results: Variable[] = [];
    for (const [name, given] of Object.entries(defined)) {
      if (compiled.has(name) || RESERVED.includes(name)) throw new GraphError(`the name "${name}" is already in use`);
      const list = param.spec("an array", Array.isArray);
      const variables = param.spec("a variable, or an array or object of them", (value) => value instanceof Object);
      const method = readSettings(`the method ${path}${name}`, given, {
        inputs: [list, []],
        outputs: [variables, []],
        updates: [list, []],
      });
      const options = { updates: method.updates, backend: this.#backend, name: path + name };
      compiled.set(name, tl.compile(method.inputs, method.outputs, options));
      symbolic.set(name, (...args: Variable[]) => inline(path + name, method, args));
      results.push(...resultsOf(method));
    }
    // State that the methods made for themselves, such as random streams and an optimizer's memory.
    const own = leavesOf(results)
      .filter(isShared)
      .filter(({ id }) => id > newest);
    for (const [i, variable] of own.sort((a, b) => a.id - b.id).entries()) this.state.set(`${path}#${i}`, variable);
    return { symbolic: Object.fromEntries(symbolic), compiled: Object.fromEntries(compiled) };
  }
}

function persistence(state: State): Pick<Instance<unknown, unknown>, "save" | "restore"> {
  return {
    save: async () => packArchive("Module", {}, await readState(state)),
    restore: (bytes) => within("restore", () => restoreState(state, unpackArchive("Module", bytes).arrays)),
  };
}

/** Named state and methods over it: a template from which independent instances are made. */
export class Module<S extends Members = Members, const M extends Methods = Methods> {
  readonly members: S;
  /** Runs once for each instance, on that instance's variables. */
  readonly methods: (self: Symbolic<S>) => M;

  constructor(members: S, methods: (self: Symbolic<S>) => M) {
    readSettings("Module", { members, methods }, { members: aRecord, methods: aFunction });
    const misnamed = Object.keys(members).find((name) => !aName.accepts(name) || RESERVED.includes(name));
    if (misnamed !== undefined) throw new ValueError(`a member cannot be named ${describeValue(misnamed)}`);
    this.members = { ...members };
    this.methods = methods;
  }

  /** Compiles an instance that shares no state with any other. */
  make<Async extends boolean = false>(options: MakeOptions<Async> = {}): Instance<S, M, Async> {
    const { state, backend } = readSettings("make", options, { state: [aRecord, {}], backend: [aBackend, undefined] });
    const instantiation = new Instantiation(backend);
    const { compiled } = instantiation.views(this, "");
    const [unknown] = writeState(instantiation.state, state);
    if (unknown)
      throw new ValueError(
        `the module has no state "${unknown}"; it has ${[...instantiation.state.keys()].join(", ")}`,
      );
    return { ...compiled, ...persistence(instantiation.state) } as Instance<S, M, Async>;
  }
}
