import { Builder } from "flatbuffers";

/** A FlatBuffers builder with room for `capacity` bytes. */
export function newBuilder(capacity: number): Builder {
  return new Builder(capacity);
}
