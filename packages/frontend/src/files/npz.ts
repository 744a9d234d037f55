import { type ArrayData, describeValue, FormatError, type NDArray, param, ValueError } from "@tensorloom/ir/internal";
import { zipLibrary } from "#zip-library";
import { define } from "../core/lift.ts";
import { isRecord, readOptions, suggest } from "../core/options.ts";
import { asBytes, type Bytes, startsWith, within } from "./bytes.ts";
import { decodeArray, decodeText, encodeText, writeNpy } from "./npy.ts";
import { MAGIC, parseHeader } from "./npy-header.ts";
import { unzip } from "./zip.ts";

export interface ReadNpzOptions {
  /** Reads only these arrays, and unpacks no others. */
  readonly names?: readonly string[];
  /** Gives arrays of text as strings instead of refusing them: one for a scalar, and else a row-major list. */
  readonly text?: boolean;
  /** How much a compressed archive may unpack to; 1 GiB by default. */
  readonly maxBytes?: number;
}

export interface ReadNpz {
  (bytes: Bytes, options?: ReadNpzOptions & { readonly text?: false }): Record<string, NDArray>;
  (bytes: Bytes, options: ReadNpzOptions): Record<string, NDArray | string | string[]>;
}

const keyOf = (entry: string): string => entry.replace(/\.npy$/, "");
/** Folders, and the metadata that macOS adds to an archive. */
const isClutter = (entry: string): boolean => /\/$|^__MACOSX\/|(^|\/)\.DS_Store$/.test(entry);

/** The arrays in a `.npz` file, compressed or not, by name. */
export const readNpz = define("readNpz", (bytes: Bytes, options?: ReadNpzOptions): ReturnType<ReadNpz> => {
  const limit = param.spec("a number of at least 0", (value) => typeof value === "number" && value >= 0);
  const {
    names,
    text,
    maxBytes = 2 ** 30,
  } = readOptions(options, { names: param.listOf(param.text), text: param.boolean, maxBytes: limit });
  const archive = asBytes(bytes);
  if (startsWith(archive, MAGIC)) throw new FormatError("this is a .npy file, which readNpy reads");
  const keys = new Set<string>();
  const wanted = (entry: string): boolean => {
    if (isClutter(entry)) return false;
    if (keys.has(keyOf(entry))) throw new FormatError(`the archive holds ${JSON.stringify(keyOf(entry))} twice`);
    keys.add(keyOf(entry));
    return names?.includes(keyOf(entry)) ?? true;
  };
  const entries = unzip(archive, wanted, maxBytes);
  const missing = names?.find((name) => !keys.has(name));
  if (missing !== undefined)
    throw new FormatError(`the archive has no array ${describeValue(missing)}; ${suggest(missing, [...keys])}`);
  const decode = (file: Uint8Array): NDArray | string | string[] => {
    const header = parseHeader(file);
    return (text ? decodeText(header) : undefined) ?? decodeArray(header);
  };
  return Object.fromEntries([...entries].map(([entry, file]) => [keyOf(entry), within(entry, () => decode(file))]));
}) as ReadNpz;

/** An archive without the zip64 extension holds no more. */
const ZIP_LIMITS = { entries: 2 ** 16 - 1, bytes: 2 ** 32 - 2 ** 26 };

/** The bytes of a `.npz` file that holds these arrays and strings. The same contents give the same bytes. */
export const writeNpz = define(
  "writeNpz",
  (
    arrays: Readonly<Record<string, ArrayData | string>>,
    options?: { readonly compressed?: boolean },
  ): Uint8Array<ArrayBuffer> => {
    const { compressed } = readOptions(options, { compressed: param.boolean });
    if (!isRecord(arrays)) throw new ValueError(`expected a record of arrays by name, got ${describeValue(arrays)}`);
    const files = Object.entries(arrays).map(
      ([name, data]) => [`${name}.npy`, typeof data === "string" ? encodeText(data) : writeNpy(data)] as const,
    );
    if (
      files.length > ZIP_LIMITS.entries ||
      files.reduce((total, [, file]) => total + file.length, 0) > ZIP_LIMITS.bytes
    ) {
      throw new ValueError(`an archive holds at most ${ZIP_LIMITS.entries} arrays and ${ZIP_LIMITS.bytes} bytes`);
    }
    return zipLibrary().zipSync(Object.fromEntries(files), {
      level: compressed ? 6 : 0,
      mtime: new Date(1980, 0, 1, 12),
    }) as Uint8Array<ArrayBuffer>;
  },
);
