import { type DescribeOptions, describeGraph, type GraphModel, type Printable } from "@tensorloom/frontend";
import { describeValue, type ParamSpec, param, ValueError } from "@tensorloom/ir";
import { type Contents, structureOf } from "./scene/structure.ts";

export interface PictureOptions extends Pick<DescribeOptions, "stage"> {
  /** Whether nested graphs are drawn open. By default they are, except in the viewer, and for fused nodes. */
  readonly expand?: boolean;
}

/** A graph that is ready to be drawn. */
export interface Picture {
  readonly name: string;
  readonly contents: Contents;
  /** Whether nodes are coloured by their times. */
  readonly isTimed: boolean;
}

/** A graph that many nodes hold is drawn in each, so open graphs can multiply. Past this many nodes they stay shut. */
const NESTED_NODES_DRAWN = 20_000;

/** Checks the options of a picture, and those in `more`. An unknown one is an error. */
export function checkOptions(options: unknown, more: Readonly<Record<string, ParamSpec<unknown>>> = {}): void {
  const specs: typeof more = { stage: param.text, expand: param.boolean, ...more };
  const known = Object.keys(specs).join(", ");
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new ValueError(`options go in one object, { ${known} }, got ${describeValue(options)}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(specs, name)) throw new ValueError(`unknown option "${name}"; use ${known}`);
    if (value === undefined || specs[name].accepts(value)) continue;
    throw new ValueError(`${name} must be ${specs[name].expected}, got ${describeValue(value)}`);
  }
}

/** The contents with nested graphs open as `expand` says. */
export function contentsOf({ graphs }: GraphModel, expand: boolean | undefined): Contents {
  let budget = NESTED_NODES_DRAWN;
  return structureOf(graphs, graphs[0], {
    isOpen(_, { op, nested = [] }) {
      if (!(expand ?? op !== "fused")) return false;
      for (const { graph } of nested) budget -= graphs[graph].length;
      return budget >= 0;
    },
  });
}

export function pictureOf(
  subject: Printable,
  options: PictureOptions = {},
  more?: Parameters<typeof checkOptions>[1],
): Picture {
  checkOptions(options, more);
  const model = describeGraph(subject, { stage: options.stage });
  return { name: model.name ?? "graph", contents: contentsOf(model, options.expand), isTimed: !!model.milliseconds };
}
