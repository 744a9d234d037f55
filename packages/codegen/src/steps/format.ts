import type { Size } from "../sizes/index.ts";
import type { Nest } from "./nest.ts";
import { type Block, isIdle, type Step } from "./step.ts";
import type { Buffer, Sizes } from "./view.ts";

const shapeText = (sizes: Sizes): string => `[${sizes.join(", ")}]`;

function operationsOf({ values, totals }: Nest): string[] {
  const computed = values.filter((value) => "args" in value).map(({ kind }) => kind);
  return [...computed, ...totals.map(({ combine, values }) => `${values.length > 1 ? "mul-" : ""}${combine}-total`)];
}

/** What a step does, apart from the buffers that it does it to. */
function summaryOf(step: Step): (Size | string)[] {
  switch (step.kind) {
    case "loop":
      return [shapeText(step.kernel.dimensions.map(({ size }) => size)), ...operationsOf(step.kernel.nest)];
    case "product": {
      const { a, b, epilogue } = step.kernel;
      return [shapeText([a.free.size, a.depth.size, b.free.size]), ...operationsOf(epilogue)];
    }
    case "totals":
      return [shapeText(step.partials.shape), step.combine];
    case "offsets":
      return [shapeText(step.side.shape)];
    case "cumulative":
    case "sort":
    case "compaction":
    case "factorization":
    case "custom":
      return step.views.map(({ shape }) => shapeText(shape));
    case "guard":
    case "branch":
      return [step.condition];
    case "measure":
      return [step.size];
    case "assign":
      return [step.value];
    case "reserve":
      return [step.bytes];
    case "scan":
      return [step.counter, "to", step.end];
  }
}

/**
 * A line for each thing that a placed block does, such as `loop [64] exp: b0 -> b1`. Buffers are numbered as they
 * appear, and those that share their bytes have one name. A size that is not a number shows as `#` and its id.
 */
export function formatSteps(block: Block): string {
  const names = new Map<Buffer, string>();
  const nameOf = ({ root }: Buffer): string => {
    if (!names.has(root)) names.set(root, `b${names.size}`);
    return names.get(root) as string;
  };
  const flow = (reads: readonly Buffer[], writes: readonly Buffer[]): string =>
    [...new Set(reads.map(nameOf)), ...(writes.length ? ["->"] : []), ...new Set(writes.map(nameOf))].join(" ");

  const linesOfStep = (step: Step): string[] => {
    const heading = [step.kind, ...summaryOf(step)].join(" ");
    if (!("blocks" in step)) return [[heading, flow(step.reads, step.writes)].filter(Boolean).join(": ")];
    return step.blocks.flatMap((inner, i) => [
      i === 0 ? heading : "else",
      ...linesOf(inner).map((line) => `  ${line}`),
    ]);
  };
  const linesOf = ({ steps, commits }: Block): string[] => [
    ...steps.filter((step) => !isIdle(step)).flatMap(linesOfStep),
    ...commits
      .filter(({ target, source }) => target.root !== source.root)
      .map((each) => `commit: ${flow([each.source], [each.target])}`),
  ];
  return linesOf(block).join("\n");
}
