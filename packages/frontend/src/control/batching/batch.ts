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
  SymbolicShapes,
  size,
  toposort,
  Variable,
} from "@tensorloom/ir/internal";
import { sizesDependOn } from "../../core/extents.ts";
import { selected, spread } from "../../derivatives/activity.ts";
import { customRule } from "../../derivatives/custom-rules.ts";
import { overrideOp, stopGradientOp } from "../../derivatives/markers.ts";
import { batchBranches, batchLoop, batchOverride } from "./control-rules.ts";
import { type BatchRule, type BatchTable, common, commonValues, type Image, perExample } from "./rule.ts";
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

/** One pass over a graph, from the variables whose images are given. */
class Batching {
  readonly #outputs: readonly Variable[];
  readonly #seeds: ReadonlyMap<Variable, Image>;
  readonly #count: Extent;
  readonly #images: Map<Variable, Image>;
  /** Variables whose shape may differ between examples. They have no image: what uses them loops over the examples. */
  readonly #ragged = new Set<Variable>();
  readonly #start: Boundary;
  readonly #shapes: SymbolicShapes;
  readonly #differs = sizesDependOn(
    ({ kind, variable }) => this.#ragged.has(variable) || (kind === "value" && this.#imageOf(variable).batched),
  );
  #certain: Set<Apply | undefined> | undefined;

  constructor(outputs: readonly Variable[], seeds: ReadonlyMap<Variable, Image>, count: Extent) {
    this.#outputs = outputs;
    this.#seeds = seeds;
    this.#count = count;
    this.#images = new Map(seeds);
    const older = builtBefore([...seeds.keys()]);
    this.#start = { has: (variable) => seeds.has(variable) || older.has(variable) };
    this.#shapes = new SymbolicShapes(this.#start);
  }

  run(): Image[] {
    for (const node of toposort(this.#outputs, this.#start)) {
      if (!node.inputs.some((input) => this.#images.has(input) || this.#ragged.has(input))) continue;
      const results = onBehalfOf(node, () => this.#visit(node));
      for (const [i, output] of node.outputs.entries()) {
        const image = results[i];
        if (this.#seeds.has(output)) continue;
        if (image) this.#images.set(output, image);
        else this.#ragged.add(output);
      }
    }
    // The call fails if the sizes of a result do turn out to differ.
    return this.#outputs.map((output) => (this.#ragged.has(output) ? this.#loop([output])[0] : this.#imageOf(output)));
  }

  #imageOf(variable: Variable): Image {
    return this.#images.get(variable) ?? common(variable);
  }

  /** The images of the node's outputs, with none for those that are ragged. */
  #visit(node: Apply): readonly (Image | undefined)[] {
    const inputs = node.inputs.map((input) => this.#imageOf(input));
    const isWhole = !node.inputs.some((input) => this.#ragged.has(input));
    const values = commonValues(inputs);
    if (isWhole && values) return reapply(node, values).map(common);
    const shapes = node.outputs.map((output) => this.#shapes.of(output));
    const ruled = isWhole && !shapes.some(this.#differs) && byRule(node, inputs, this.#count);
    if (ruled) return ruled;
    const isRegular = node.outputs.map((output, i) => {
      const onlyDataTells = shapes[i].some((own, axis) => typeof own !== "number" && own === size.of(output, axis));
      return !onlyDataTells && !this.#differs(shapes[i]);
    });
    return isRegular.includes(true) ? spread(this.#loop(selected(node.outputs, isRegular)), isRegular) : [];
  }

  /** Computes outputs of one node for one example after another, from the nearest values that all of them need. */
  #loop(outputs: readonly Variable[]): Image[] {
    this.#certain ??= new Set(certainNodes(this.#outputs, this.#seeds));
    const certain = this.#certain;
    const node = outputs[0].owner as Apply;
    const isSure = (v: Variable): boolean =>
      certain.has(v.owner) || (isOp(node, "ifelse") ? v === node.inputs[0] : node.inputs.includes(v));
    const boundary = {
      has: (v: Variable) => this.#seeds.has(v) || (v.owner !== node && !this.#ragged.has(v) && isSure(v)),
    };
    const sources = leavesOf(outputs, boundary).map((source) => [source, this.#imageOf(source)] as const);
    const sequences = sources.filter(([, { batched }]) => batched).map(([, { value }]) => value);
    const { emitted } = prim.loop({ steps: this.#count, sequences }, (_, rows) => {
      const pairs = sources.map(
        ([source, { value, batched }]) => [source, batched ? rows[sequences.indexOf(value)] : value] as const,
      );
      // Copied even where nothing changed, so that work which only a branch needs moves into the loop.
      return { carries: [], emitted: rebuild(outputs, pairs, ({ op }, inputs) => applyAll(op.def, inputs, op.params)) };
    });
    return emitted.map(perExample);
  }
}

/** The images of `outputs` for `count` examples, given the images of some variables that they depend on. */
export function batch(
  outputs: readonly Variable[],
  given: Iterable<readonly [Variable, Image]>,
  count: Extent,
): Image[] {
  return new Batching(outputs, new Map(given), count).run();
}
