import { type DescribeOptions, describeGraph, type Printable } from "@tensorloom/frontend";
import { describeValue, type ParamSpec, param, ValueError } from "@tensorloom/ir/internal";
import { type Contents, opening, structureOf } from "./scene/structure.ts";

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

export function pictureOf(
  subject: Printable,
  options: PictureOptions = {},
  more?: Parameters<typeof checkOptions>[1],
): Picture {
  checkOptions(options, more);
  const model = describeGraph(subject, { stage: options.stage });
  const { graphs } = model;
  const contents = structureOf(graphs, graphs[0], {
    isOpen: opening(graphs, ({ op }) => options.expand ?? op !== "fused"),
  });
  return { name: model.name ?? "graph", contents: contents, isTimed: !!model.milliseconds };
}
