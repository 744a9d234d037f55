import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { ValueError } from "@tensorloom/ir/internal";
import writeFileAtomic from "write-file-atomic";

export async function readIfPresent(path: string): Promise<Uint8Array | undefined> {
  try {
    return await readFile(path);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw new ValueError(`cannot read ${path}: ${(cause as Error).message}`, { cause });
  }
}

/** Writes beside the file, syncs and renames, so that the file is always whole: the old one or the new. */
export async function writeAtomically(path: string, content: Uint8Array | string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    const data =
      typeof content === "string" ? content : Buffer.from(content.buffer, content.byteOffset, content.length);
    await writeFileAtomic(path, data);
  } catch (cause) {
    throw new ValueError(`cannot write ${path}: ${(cause as Error).message}`, { cause });
  }
}
