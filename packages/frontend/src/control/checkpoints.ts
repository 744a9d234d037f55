import { type Extent, literal, prim, size, type Variable, withOutputs } from "@tensorloom/ir/internal";

/**
 * The loop as a loop over runs of `interval` steps. A gradient stores the carries between runs only, and does each run
 * again when it gets there.
 */
export function checkpointed(spec: Required<Omit<prim.ScanSpec, "limit">>, interval: number): prim.ScanResults {
  const steps: Extent = size.from(spec.steps);
  const runs = size.ceilDiv(steps, interval);
  const padded = size.mul(runs, interval);
  const folded = spec.sequences.map((sequence) => {
    const filled = prim.pad(sequence, 0, 0, size.sub(padded, steps));
    return prim.reshape(filled, [runs, interval, ...size.shapeOf(sequence).slice(1)]);
  });
  const lengths = prim.minimum(prim.sub(prim.sizeVariable(steps), prim.mul(prim.iota(runs), interval)), interval);
  const outer = { steps: runs, reverse: spec.reverse, sequences: [lengths, ...folded] };
  const results = prim.loop(
    { ...outer, carries: [literal(0, "int64"), ...spec.carries] },
    ([count, ...carries], [limit, ...sequences]) => {
      const run = prim.scan({ ...spec, body: reportingStop(spec), steps: interval, limit, carries, sequences });
      return {
        carries: [prim.add(count, run.count), ...run.carries],
        emitted: spec.until ? run.emitted.slice(0, -1) : run.emitted,
        done: spec.until ? prim.any(run.emitted.at(-1) as Variable) : undefined,
      };
    },
  );
  const emitted = results.emitted.map((stack) =>
    prim.window(prim.reshape(stack, [padded, ...size.shapeOf(stack).slice(2)]), 0, 0, steps),
  );
  return { carries: results.carries.slice(1), emitted, count: results.carries[0] };
}

/** The body, emitting its stop condition too if it has one. */
function reportingStop({ body, until }: prim.ScanSpec): prim.ScanSpec["body"] {
  return until ? withOutputs(body, [...body.outputs, ...body.outputs.slice(-1)]) : body;
}
