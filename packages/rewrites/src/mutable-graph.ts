import {
  type Apply,
  describeValue,
  GraphError,
  isVariable,
  type NodeOf,
  OPS,
  type OpName,
  prim,
  TensorType,
  toposort,
  Variable,
  VariableMap,
} from "@tensorloom/ir/internal";
import { Substitution, type Visitor } from "./substitution.ts";

/** One step of rewriting. `before` and `after` line up, and both can be computed from the graph's leaves. */
export interface Replacement {
  readonly rule: string;
  readonly before: readonly Variable[];
  readonly after: readonly Variable[];
  /** The time that the rule took to find it. */
  readonly milliseconds: number;
  /** 0 in the outermost graph. Deeper, the leaves are the inputs of a loop's body or another nested graph. */
  readonly depth: number;
  /** The outputs of the graph just after this step. Call it within the listener; it copies the graph. */
  snapshot(): Variable[];
}

export type Listener = (replacement: Replacement) => void;

/** A graph that can be changed. The variables that it starts from are never touched. */
export class MutableGraph {
  #rule = "replace";
  /** @internal */
  readonly substitution = new Substitution();
  readonly #listeners = new Set<Listener>();
  readonly #depth: number;
  /** Variables from this id on were made by rewriting, and so may be given names. */
  readonly #firstOwnId = new Variable(new TensorType("bool", [])).id;
  #outputs: readonly Variable[];
  #isStale = false;
  #nodes: readonly Apply[] | undefined;
  #users: VariableMap<Apply[]> | undefined;
  #byOp: Map<unknown, Apply[]> | undefined;
  #replacements = 0;
  #clock = 0;

  constructor(outputs: readonly Variable[], depth = 0) {
    if (!Array.isArray(outputs) || !outputs.every(isVariable)) {
      throw new GraphError(`a graph is made from a list of variables, got ${describeValue(outputs)}`);
    }
    this.#outputs = outputs;
    this.#depth = depth;
  }

  /** The outputs after all replacements so far. Reading them after a replacement walks the graph. */
  get outputs(): readonly Variable[] {
    if (this.#isStale) this.sweep();
    return this.#outputs;
  }

  /** In an order in which they can run. The list is not affected by later replacements. */
  get nodes(): readonly Apply[] {
    const { outputs } = this;
    this.#nodes ??= toposort(outputs);
    return this.#nodes;
  }

  /** How many replacements have been made. */
  get replacements(): number {
    return this.#replacements;
  }

  /** The nodes that apply this built-in op, in order. */
  nodesOf<N extends OpName>(name: N): readonly NodeOf<N>[] {
    const { nodes } = this;
    if (!this.#byOp) {
      const byOp = new Map<unknown, Apply[]>();
      for (const node of nodes) byOp.get(node.op.def)?.push(node) ?? byOp.set(node.op.def, [node]);
      this.#byOp = byOp;
    }
    return (this.#byOp.get(OPS[name]) ?? []) as NodeOf<N>[];
  }

  /** The nodes that read `variable`, once for each time they do. */
  usersOf(variable: Variable): readonly Apply[] {
    const { nodes } = this;
    if (!this.#users) {
      const users = new VariableMap<Apply[]>();
      for (const node of nodes)
        for (const input of node.inputs) users.get(input)?.push(node) ?? users.set(input, [node]);
      this.#users = users;
    }
    return this.#users.get(variable) ?? [];
  }

  /** Whether `variable` is an output, or read by some node. */
  isRead(variable: Variable): boolean {
    return this.usersOf(variable).length > 0 || this.outputs.includes(variable);
  }

  /** Calls `listener` after each replacement, until the returned function is called. */
  listen(listener: Listener): () => void {
    this.#listeners.add(listener);
    this.attributeTo(this.#rule);
    return () => this.#listeners.delete(listener);
  }

  /** @internal Puts the replacements that follow down to this rule, and starts timing it. */
  attributeTo(rule: string): void {
    this.#rule = rule;
    if (this.#listeners.size) this.#clock = performance.now();
  }

  /**
   * Makes every use of `before` a use of `after`, and says whether that changed anything. They must have one dtype and
   * rank, and no known size in which they differ. A size that only `before` knows is checked at the call.
   */
  replace(before: Variable | readonly Variable[], after: Variable | readonly Variable[]): boolean {
    const olds = Array.isArray(before) ? before : [before];
    const news = Array.isArray(after) ? after : [after];
    if (olds.length !== news.length) this.#refuse(`gave ${news.length} variables in place of ${olds.length}`);
    const pairs = olds.map((old, i) => this.#checked(old, news[i])).filter(([old, fresh]) => old !== fresh);
    if (!pairs.length) return false;
    for (const [old, fresh] of pairs) {
      const from = this.substitution.follow(old);
      const to = this.substitution.follow(fresh);
      if (from !== to) this.substitution.redirect(from, to, this.#rule);
      if (to.id > this.#firstOwnId && to.owner) to.name ??= old.name;
    }
    this.#isStale = true;
    this.#replacements++;
    if (this.#listeners.size) this.#announce(pairs);
    return true;
  }

  /** @internal Visits each node after its inputs, and also each node that the visitor's replacements bring in. */
  sweep(visit?: Visitor): void {
    const outputs = this.substitution.apply(this.#outputs, visit);
    this.#isStale = false;
    if (outputs.every((output, i) => output === this.#outputs[i])) return;
    this.#outputs = outputs;
    this.#nodes = this.#byOp = this.#users = undefined;
  }

  #checked(old: Variable, given: Variable): [Variable, Variable] {
    for (const variable of [old, given]) {
      if (!isVariable(variable)) this.#refuse(`gave ${describeValue(variable)} where a variable is needed`);
    }
    const fresh = this.substitution.follow(given);
    if (this.substitution.follow(old) === fresh) return [old, old];
    if (old.type.isSuper(fresh.type)) return [old, fresh];
    if (!old.type.intersect?.(fresh.type)) this.#refuse(`cannot replace ${old} by ${fresh}: the types differ`);
    return [old, prim.narrow(fresh, old.type)];
  }

  #refuse(why: string): never {
    throw new GraphError(`rule "${this.#rule}" ${why}`);
  }

  #announce(pairs: readonly [Variable, Variable][]): void {
    const replacement: Replacement = {
      rule: this.#rule,
      before: pairs.map(([old]) => old),
      after: pairs.map(([, fresh]) => fresh),
      milliseconds: performance.now() - this.#clock,
      depth: this.#depth,
      snapshot: () => new Substitution(this.substitution).apply(this.#outputs),
    };
    for (const listener of this.#listeners) listener(replacement);
    this.#clock = performance.now();
  }
}
