import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { FormatError, type Program } from "@tensorloom/ir/internal";
import { type ImportOptions, importOnnx } from "./import/import.ts";

function reading<T>(path: string, read: (path: string) => T): T {
  try {
    return read(path);
  } catch (cause) {
    throw new FormatError(`cannot read ${path}: ${(cause as Error).message}`, { cause });
  }
}

/** Reads a file in `folder` or below it. A model is not trusted to name any other, by a path or through a link. */
function readBeside(folder: string, location: string): Uint8Array {
  const requireInside = (path: string): string => {
    const route = relative(folder, path);
    if (!isAbsolute(location) && !isAbsolute(route) && route.split(sep)[0] !== "..") return path;
    throw new FormatError(`the external data "${location}" is outside the model's folder`);
  };
  const path = requireInside(reading(requireInside(resolve(folder, location)), (named) => realpathSync(named)));
  if (!statSync(path).isFile()) throw new FormatError(`the external data "${location}" is not a file`);
  return reading(path, (file) => readFileSync(file));
}

/** As `importOnnx`, from a file. Weights in external data files are read, but only from the model's own folder. */
export function importOnnxFile(path: string | URL, options: Omit<ImportOptions, "externalData"> = {}): Program {
  const name = path instanceof URL ? fileURLToPath(path) : path;
  const bytes = reading(name, (file) => readFileSync(file));
  const folder = realpathSync(dirname(name));
  const files = new Map<string, Uint8Array>();
  const externalData = (location: string): Uint8Array => {
    if (!files.has(location)) files.set(location, readBeside(folder, location));
    return files.get(location) as Uint8Array;
  };
  return importOnnx(bytes, { ...options, externalData });
}
