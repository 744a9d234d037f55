import { type Apply, postorder, reapply, type Variable } from "@tensorloom/ir/internal";

/**
 * A copy of a step's graph in which each key of `aliases` gives way to its value, and each key of `operands` takes
 * those inputs. Unlike `rebuild`, it makes the same changes within the replacements.
 */
export function rewire(
  outputs: readonly Variable[],
  aliases: ReadonlyMap<Variable, Variable>,
  operands?: ReadonlyMap<Apply, readonly Variable[]>,
): Variable[] {
  if (aliases.size === 0) return [...outputs];
  const image = new Map<Variable, Variable>();
  const imageOf = (variable: Variable): Variable => image.get(variable) ?? variable;
  const copies = new Map<Apply, readonly Variable[]>();
  for (const variable of postorder(outputs, (each) => sourcesOf(each, aliases, operands))) {
    const sources = sourcesOf(variable, aliases, operands).map(imageOf);
    const node = variable.owner;
    if (aliases.has(variable)) image.set(variable, sources[0]);
    else if (node) {
      const results = copies.get(node) ?? reapply(node, sources);
      copies.set(node, results);
      image.set(variable, results[variable.index]);
    }
  }
  return outputs.map(imageOf);
}

/** What the variable is computed from, after the changes that `rewire` would make. */
export function sourcesOf(
  variable: Variable,
  aliases: ReadonlyMap<Variable, Variable>,
  operands?: ReadonlyMap<Apply, readonly Variable[]>,
): readonly Variable[] {
  const alias = aliases.get(variable);
  if (alias) return [alias];
  return variable.owner ? (operands?.get(variable.owner) ?? variable.owner.inputs) : [];
}
