import { param, printable, traced } from "@tensorloom/ir/internal";
import { readOptions } from "../core/options.ts";
import { Describer } from "./describer.ts";
import type { GraphModel } from "./model.ts";
import { type Printable, placesIn, readSubject, type Stage, type Subject, stageSpec } from "./subject.ts";
import { traceOf } from "./trace.ts";

export interface DescribeOptions {
  /** For a compiled function. `"rewritten"` by default, or `"lowered"`, which has the times, if it is profiled. */
  readonly stage?: Stage;
  /** Adds the rewrites that fire, which takes as long as compiling. */
  readonly rewrites?: boolean;
}

export function modelOf(subject: Subject, rewrites = false): GraphModel {
  const profile = subject.compiled?.profile;
  const describer = new Describer(placesIn(subject), profile?.calls ? profile : undefined);
  describer.add(subject);
  const isTimed = describer.graphs[0].some(({ runs }) => runs);
  return {
    name: subject.name && printable(subject.name),
    graphs: describer.graphs,
    milliseconds: isTimed ? profile?.nodeTime : undefined,
    trace: rewrites ? traceOf(subject, describer) : undefined,
  };
}

/** A graph as plain data: what `pp`, `debugprint` and all pictures are made from. */
export const describeGraph = traced("describeGraph", (subject: Printable, options?: DescribeOptions): GraphModel => {
  const { stage, rewrites } = readOptions(options, { stage: stageSpec, rewrites: param.boolean });
  return modelOf(readSubject(subject, stage), rewrites);
});
