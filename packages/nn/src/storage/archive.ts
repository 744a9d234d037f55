// Checkpoints and saved modules are npz files with one more array, "#header": the bytes of a JSON object.
import * as tl from "@tensorloom/frontend";
import { FormatError, NDArray } from "@tensorloom/ir/internal";
import { isRecord } from "../core/settings.ts";
import type { Values } from "../core/state.ts";
import { checkVersion, parseJson } from "./definition.ts";

const FORMAT_VERSION = 1;

type Kind = "Checkpoint" | "Module";
type Header = Readonly<Record<string, unknown>>;

export function packArchive(type: Kind, fields: Header, arrays: Values): Uint8Array {
  const header = new TextEncoder().encode(JSON.stringify({ type, format_version: FORMAT_VERSION, ...fields }));
  return tl.writeNpz({ "#header": new NDArray("uint8", [header.length], header), ...arrays });
}

/** The header is absent from a plain npz file. */
export function splitArchive(bytes: Uint8Array): { header?: Header; arrays: Values } {
  const { "#header": stored, ...arrays } = tl.readNpz(bytes);
  if (!stored) return { arrays };
  const header = stored.dtype === "uint8" && parseJson(stored.data as Uint8Array);
  if (!isRecord(header)) throw new FormatError("the header is damaged");
  checkVersion(header.format_version, FORMAT_VERSION);
  return { header, arrays };
}

export function unpackArchive(type: Kind, bytes: Uint8Array): { header: Header; arrays: Values } {
  const { header, arrays } = splitArchive(bytes);
  if (header?.type !== type) throw new FormatError(`this is not a saved ${type.toLowerCase()}`);
  return { header, arrays };
}
