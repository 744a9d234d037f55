/** How a text file is encoded, from its first two bytes. Windows tools save UTF-16, with or without a byte-order mark. */
export function textEncodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  // With no mark, UTF-16 shows in the zero byte of its first character.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}
