import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";

/** A file of an installed package. */
export const readAsset = (specifier: string): Promise<Buffer> =>
  readFile(createRequire(import.meta.url).resolve(specifier));

export const readFont = (): Promise<Buffer> => readAsset("dejavu-fonts-ttf/ttf/DejaVuSansMono.ttf");
