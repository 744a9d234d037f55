import { basename, extname } from "node:path";
import type { Printable } from "@tensorloom/frontend";
import { type PictureOptions, toDot, toHtml, toMermaid, toPdf, toPng, toSvg } from "@tensorloom/viz";
import { readArguments } from "../arguments.ts";
import { Destination } from "../files.ts";
import { functionOf, readModel } from "../model.ts";
import { type Report, wrote } from "../text.ts";
import type { CallOptions } from "./run.ts";

type Draw = (subject: Printable, options: PictureOptions) => string | Promise<Uint8Array>;

const FORMATS: Readonly<Record<string, Draw>> = {
  ".html": toHtml,
  ".svg": toSvg,
  ".png": toPng,
  ".pdf": toPdf,
  ".dot": toDot,
  ".mmd": toMermaid,
};

export async function viz(
  path: string,
  given: readonly string[],
  options: CallOptions & { readonly output?: string; readonly lowered?: boolean },
): Promise<Report> {
  const model = await readModel(path, options);
  const call = given.length ? readArguments(model.program, given, options) : undefined;
  const target = options.output ?? `${basename(path, extname(path))}.html`;
  const output = new Destination(target, FORMATS, [path, ...(call?.paths ?? [])]);
  // A rehearsal, so that the first node is not charged with starting the backend.
  if (call) await (await functionOf(model, options))(...call.args);
  const f = call || options.lowered ? await functionOf(model, { ...options, profile: !!call }) : undefined;
  if (call) await f?.(...call.args);
  output.write(await output.format(f ?? model.program, { stage: f && "lowered" }));
  return wrote(target);
}
