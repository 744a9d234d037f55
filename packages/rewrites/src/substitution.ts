import { type Apply, GraphError, reapply, ShapeError, type Variable, VariableMap } from "@tensorloom/ir/internal";

/** Called on a node whose inputs are final. It may redirect the node's outputs. */
export type Visitor = (node: Apply) => void;

/**
 * Nodes never change, so a replacement is a redirection from one variable to another,
 * and takes effect when the nodes below it are rebuilt.
 */
export class Substitution {
  /** Every redirection so far, as `from, to, from, to, ...`. */
  readonly moves: Variable[] = [];
  readonly #targets: VariableMap<Variable>;
  #rule = "replace";

  constructor(copied?: Substitution) {
    this.#targets = copied ? copied.#targets.copy() : new VariableMap();
  }

  /** Where the redirections from `variable` end. */
  follow(variable: Variable): Variable {
    const first = this.#targets.get(variable);
    if (!first) return variable;
    let last = first;
    for (let next = this.#targets.get(last); next; next = this.#targets.get(last)) last = next;
    if (last !== first) this.#targets.set(variable, last);
    return last;
  }

  /** Neither variable may be redirected already. */
  redirect(from: Variable, to: Variable, rule = this.#rule): void {
    this.#targets.set(from, to);
    this.moves.push(from, to);
    this.#rule = rule;
  }

  /**
   * The outputs with every redirection applied. The worklist also takes in the nodes that `visit` brings about.
   * In `states` a node, known by its first output, is false while it waits for its inputs, and true once it is final.
   */
  apply(outputs: readonly Variable[], visit?: Visitor, states: VariableMap<boolean> = new VariableMap()): Variable[] {
    const pending = outputs.toReversed();
    while (pending.length) {
      const node = this.follow(pending[pending.length - 1]).owner;
      const state = !node || states.get(node.outputs[0]);
      if (state) {
        pending.pop();
        continue;
      }
      const height = pending.length;
      let moved = false;
      for (let i = node.inputs.length - 1; i >= 0; i--) {
        const input = this.follow(node.inputs[i]);
        const ready = !input.owner || states.get(input.owner.outputs[0]);
        if (ready === false) throw new GraphError(`rule "${this.#rule}" makes ${input} depend on itself`);
        if (!ready) pending.push(input);
        moved ||= input !== node.inputs[i];
      }
      if (pending.length > height) {
        states.set(node.outputs[0], false);
        continue;
      }
      const current = moved ? this.#rebuild(node) : node;
      if (current) visit?.(current);
      states.set((current ?? node).outputs[0], true);
    }
    return outputs.map((output) => this.follow(output));
  }

  /** Gives nothing if the new inputs' types reveal a size conflict: the node may never run, so that is left to the call. */
  #rebuild(node: Apply): Apply | undefined {
    try {
      const inputs = node.inputs.map((input) => this.follow(input));
      const outputs = reapply(node, inputs);
      for (let i = 0; i < outputs.length; i++) {
        if (!this.#targets.has(node.outputs[i])) this.redirect(node.outputs[i], outputs[i]);
      }
      return outputs[0].owner;
    } catch (error) {
      if (error instanceof ShapeError) return undefined;
      throw error;
    }
  }
}
