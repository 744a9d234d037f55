import { textEncodingOf } from "@tensorloom/ir/internal";

/** The text of a file, with plain line ends. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = textEncodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    if (encoding !== "utf-8") throw new Error("its UTF-16 text is cut short or damaged", { cause });
    // Code pages agree on the characters of numbers, so a wrong guess can only garble a heading.
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  if (text.includes("\0")) throw new Error("it is not text in UTF-8 or UTF-16; save it as such");
  // DOS ended a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/^\ufeff+/, "").replace(/\r\n?/g, "\n");
}
