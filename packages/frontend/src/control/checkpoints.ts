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
  const outer = { steps: runs, reverse: spec.reverse, sequences: folded, trimmed: spec.trimmed };
  const results = prim.loop(
    { ...outer, carries: [literal(0, "int64"), ...spec.carries] },
    ([count, ...carries], sequences) => {
      const left = prim.sub(prim.sizeVariable(steps), count);
      // The short run is the one at the end of the sequences, which a reverse loop meets first.
      const limit = spec.reverse ? prim.add(prim.mod(prim.sub(left, 1), interval), 1) : prim.minimum(left, interval);
      const body = reportingStop(spec);
      const run = prim.scan({ ...spec, body, steps: interval, limit, carries, sequences, trimmed: false });
      return {
        carries: [prim.add(count, run.count), ...run.carries],
        emitted: spec.until ? run.emitted.slice(0, -1) : run.emitted,
        done: spec.until ? prim.any(run.emitted.at(-1) as Variable) : undefined,
      };
    },
  );
  const [count, ...carries] = results.carries;
  const emitted = results.emitted.map((stack) => {
    const [height, , ...row] = size.shapeOf(stack);
    return prim.window(prim.reshape(stack, [size.mul(height, interval), ...row]), 0, 0, spec.trimmed ? count : steps);
  });
  return { carries, emitted, count };
}

/** The body, emitting its stop condition too if it has one. */
function reportingStop({ body, until }: prim.ScanSpec): prim.ScanSpec["body"] {
  return until ? withOutputs(body, [...body.outputs, ...body.outputs.slice(-1)]) : body;
}
