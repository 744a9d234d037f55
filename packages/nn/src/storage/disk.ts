// Stands in for disk.node.ts where there are no files.
import { ValueError } from "@tensorloom/ir/internal";

function refuse(path: string): never {
  throw new ValueError(
    `cannot reach ${path}: files need Node.js; here, use toDefinition, fromDefinition and npz bytes`,
  );
}

export const readIfPresent: (path: string) => Promise<Uint8Array | undefined> = refuse;
export const writeAtomically: (path: string, content: Uint8Array | string) => Promise<void> = refuse;
