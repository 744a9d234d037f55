/** Bytes, nested freely so that joining them costs nothing until the end. */
export type Code = number | readonly Code[];

export type ValueType = "i32" | "i64" | "f32" | "f64" | "v128";

export const TYPE_CODES: Readonly<Record<ValueType, number>> = {
  i32: 0x7f,
  i64: 0x7e,
  f32: 0x7d,
  f64: 0x7c,
  v128: 0x7b,
};

/** Code that leaves one value on the stack. Using it twice computes it twice. */
export interface Expr<T extends ValueType = ValueType> {
  readonly type: T;
  readonly code: Code;
}

/** Code that leaves nothing on the stack. */
export interface Statement {
  readonly type: "void";
  readonly code: Code;
}

export type I32 = Expr<"i32">;
export type I64 = Expr<"i64">;
export type V128 = Expr<"v128">;

/** Unsigned LEB128. */
export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128 of a 32-bit integer. */
export function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

/** Signed LEB128 of a 64-bit integer. */
export function signed64(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -64n && value < 64n ? low : [low | 0x80, signed64(value >> 7n)];
}

/** The bytes of a typed array. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): number[] {
  return [...new Uint8Array(buffer, byteOffset, byteLength)];
}

/** Appends the bytes of `code` to `bytes`. */
export function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === "number") bytes.push(code);
  else {
    for (let i = 0; i < code.length; i++) {
      const part = code[i];
      if (typeof part === "number") bytes.push(part);
      else flatten(part, bytes);
    }
  }
  return bytes;
}

/** Items, preceded by their count. */
export function list(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

/** A name, which must be ASCII. */
export function name(text: string): Code {
  return list(Array.from(text, (letter) => letter.charCodeAt(0)));
}
