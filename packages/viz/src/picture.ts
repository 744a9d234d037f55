import { type DescribeOptions, describeGraph, type Printable } from "@tensorloom/frontend";
import { checkOptions, type ParamSpec, param } from "@tensorloom/ir/internal";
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

export const PICTURE_SPECS = { stage: param.text, expand: param.boolean };

export function pictureOf(
  subject: Printable,
  options: PictureOptions = {},
  more?: Readonly<Record<string, ParamSpec<unknown>>>,
): Picture {
  checkOptions(options, { ...PICTURE_SPECS, ...more });
  const model = describeGraph(subject, { stage: options.stage });
  const { graphs } = model;
  const contents = structureOf(graphs, graphs[0], {
    isOpen: opening(graphs, ({ op }) => options.expand ?? op !== "fused"),
  });
  return { name: model.name ?? "graph", contents, isTimed: !!model.milliseconds };
}
