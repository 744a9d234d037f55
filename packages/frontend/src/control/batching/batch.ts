import {
  type Apply,
  applyAll,
  type Boundary,
  builtBefore,
  certainNodes,
  decompose,
  type Extent,
  isBuiltIn,
  isConstant,
  isOp,
  leavesOf,
  type OpName,
  onBehalfOf,
  type ParamsOf,
  type PrimitiveName,
  prim,
  reapply,
  rebuild,
  type ScalarPrimitiveName,
  toposort,
  Variable,
} from "@tensorloom/ir";
import { customRule } from "../../derivatives/custom-rules.ts";
import { overrideOp, stopGradientOp } from "../../derivatives/markers.ts";
import { batchBranches, batchLoop, batchOverride } from "./control-rules.ts";
import { type BatchRule, type BatchTable, common, type Image, perExample } from "./rule.ts";
import { elementwise, tensorRules } from "./tensor-rules.ts";

/** Scalar ops share one rule. A composite with no entry goes through its decomposition. */
type Complete = BatchTable & {
  readonly [N in Exclude<PrimitiveName, ScalarPrimitiveName> | "scan" | "ifelse" | "identity"]: BatchRule<ParamsOf<N>>;
};

// Made on first use, because the rules for nested graphs and `batch` refer to each other.
let table: Complete | undefined;

function ruleOf({ op: { def } }: Apply): BatchRule<never> | undefined {
  table ??= { ...tensorRules, scan: batchLoop, ifelse: batchBranches, identity: elementwise };
  if (def.elementwise || (def as unknown) === stopGradientOp) return elementwise;
  if ((def as unknown) === overrideOp) return batchOverride;
  return isBuiltIn(def) ? table[def.name as OpName] : undefined;
}

type ImageOf = (variable: Variable) => Image;

function byRule(node: Apply, inputs: readonly Image[], count: Extent): readonly Image[] | undefined {
  const { def, params } = node.op;
  const result = ruleOf(node)?.({ node, params: params as never, inputs, count });
  if (result) return Array.isArray(result) ? result : [perExample(result as Variable)];
  // Taking apart an op that has derivatives of its own would lose them.
  if (!def.decompose || (!isBuiltIn(def) && customRule(def))) return undefined;
  const standIns = node.inputs.map(({ type }) => new Variable(type));
  const operands = node.inputs.map((input, i) =>
    isConstant(input) && inputs[i].value === input ? input : standIns[i],
  );
  const images = standIns.map((standIn, i) => [standIn, inputs[i]] as const);
  return batch(decompose(node, operands) as readonly Variable[], images, count);
}

/** Computes `outputs` from the variables at `boundary` for one example after another. */
function byLoop(outputs: readonly Variable[], boundary: Boundary, imageOf: ImageOf, count: Extent): Image[] {
  const sources = leavesOf(outputs, boundary);
  const varying = sources.filter((source) => imageOf(source).batched);
  const { emitted } = prim.loop({ steps: count, sequences: varying.map((v) => imageOf(v).value) }, (_, rows) => {
    const pairs = sources.map((source) => [source, rows[varying.indexOf(source)] ?? imageOf(source).value] as const);
    // Copied even where nothing changed, so that work which only a branch needs moves into the loop.
    const copy = (node: Apply, inputs: readonly Variable[]): readonly Variable[] =>
      applyAll(node.op.def, inputs, node.op.params);
    return { carries: [], emitted: rebuild(outputs, pairs, copy) };
  });
  return emitted.map(perExample);
}

/** The images of `outputs` for `count` examples, given the images of some variables that they depend on. */
export function batch(
  outputs: readonly Variable[],
  given: Iterable<readonly [Variable, Image]>,
  count: Extent,
): Image[] {
  const seeds = new Map(given);
  const images = new Map(seeds);
  const imageOf: ImageOf = (variable) => images.get(variable) ?? common(variable);
  const older = builtBefore([...seeds.keys()]);
  const start: Boundary = { has: (variable) => seeds.has(variable) || older.has(variable) };
  let certain: Set<Apply | undefined> | undefined;
  const loopStart = (node: Apply): Boundary => {
    if (!isOp(node, "ifelse")) return new Set(node.inputs);
    const outsideBranches = certain ?? new Set(certainNodes(outputs, seeds));
    certain = outsideBranches;
    return { has: (v) => seeds.has(v) || v === node.inputs[0] || (v.owner !== node && outsideBranches.has(v.owner)) };
  };
  for (const node of toposort(outputs, start)) {
    if (!node.inputs.some((input) => images.has(input))) continue;
    const inputs = node.inputs.map(imageOf);
    const results = onBehalfOf(node, () => {
      if (!inputs.some(({ batched }) => batched))
        return reapply(
          node,
          inputs.map(({ value }) => value),
        ).map(common);
      return byRule(node, inputs, count) ?? byLoop(node.outputs, loopStart(node), imageOf, count);
    });
    for (const [i, output] of node.outputs.entries()) if (!seeds.has(output)) images.set(output, results[i]);
  }
  return outputs.map(imageOf);
}
