import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, extname, join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { UsageError } from "./errors.ts";
import { messageOf } from "./text.ts";

export const extensionOf = (path: string): string => extname(path).toLowerCase();

function attempt<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const reason = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(cause);
    throw new Error(`cannot ${what}: ${reason}`, { cause });
  }
}

/** The bytes of a regular file. A pipe or a device might never end. */
export function readBytes(path: string): Uint8Array {
  return attempt(`read ${path}`, () => {
    if (!fs.statSync(path).isFile()) throw new Error("it is not a file");
    return fs.readFileSync(path);
  });
}

function identityOf(path: string): string | undefined {
  if (!fs.existsSync(path)) return undefined;
  const { dev, ino } = fs.statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

/** A file to write. It is checked before the work starts, and then replaced whole or not at all. */
export class Destination<Format> {
  readonly path: string;
  /** The entry of `formats` for its extension. */
  readonly format: Format;

  constructor(path: string, formats: Readonly<Record<string, Format>>, inputs: readonly string[]) {
    this.path = path;
    this.format = formats[extensionOf(path)];
    if (!this.format) throw new UsageError(`${path} must end in one of ${Object.keys(formats).join(", ")}`);
    const identity = identityOf(path);
    if (identity && inputs.some((input) => identityOf(input) === identity)) {
      throw new UsageError(`${path} is an input, and would be lost; name another output`);
    }
    attempt(`write ${path}`, () => {
      if (identity && !fs.statSync(path).isFile()) throw new Error("it is not a file");
      fs.accessSync(identity ? path : dirname(path), fs.constants.W_OK);
    });
  }

  write(contents: string | Uint8Array): void {
    attempt(`write ${this.path}`, () => {
      const old = fs.statSync(this.path, { throwIfNoEntry: false });
      const target = old ? fs.realpathSync(this.path) : this.path;
      const draft = join(dirname(target), `.tensorloom-${randomUUID()}`);
      try {
        fs.writeFileSync(draft, contents, { flag: "wx", flush: true, mode: old?.mode });
        fs.renameSync(draft, target);
      } finally {
        fs.rmSync(draft, { force: true });
      }
    });
  }
}
