import { createRequire } from "node:module";
import type * as flatbuffers from "flatbuffers";

/** As in builder.ts, but the library is loaded on first use: most programs never save. Bundlers take the other file. */
export function newBuilder(capacity: number): flatbuffers.Builder {
  const { Builder } = createRequire(import.meta.url)("flatbuffers") as typeof flatbuffers;
  return new Builder(capacity);
}
