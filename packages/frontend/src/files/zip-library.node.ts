import { createRequire } from "node:module";
import type * as fflate from "fflate";

/** As in zip-library.ts, but loaded on first use: most programs open no archive. Bundlers take the other file. */
export function zipLibrary(): Pick<typeof fflate, "unzipSync" | "zipSync"> {
  return createRequire(import.meta.url)("fflate");
}
