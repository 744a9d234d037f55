import { describeValue, ValueError } from "@tensorloom/ir/internal";
import type { SettingsText } from "./environment.ts";

/** One setting as it was written. Its value is text, unless it came from JSON. */
export interface Written {
  readonly key: string;
  readonly value: unknown;
  /** The variable, or the file and line. */
  readonly where: string;
}

const COMMENT = /(?:^|\s)(?:[#;]|\/\/).*/;
const HEADING = /^\[\s*(?:global|tensorloom)\s*\]$/i;

const unquote = (text: string): string => text.trim().replace(/^["'“”‘’](.*)["'“”‘’]$/s, "$1");

function assignment(text: string, where: string): Written {
  const at = text.search(/[=:]/);
  if (at < 0) throw new ValueError(`${where}: expected key = value, got ${describeValue(text.trim())}`);
  return { key: unquote(text.slice(0, at)), value: unquote(text.slice(at + 1)), where };
}

function fromJson(text: string, where: string): Written[] {
  try {
    return Object.entries(JSON.parse(text.replace(/,\s*}$/, "}"))).map(([key, value]) => ({ key, value, where }));
  } catch (cause) {
    throw new ValueError(`${where}: ${(cause as Error).message}`, { cause });
  }
}

/** The settings in flags (`a=1,b=2`), or in a file of `key = value` lines or of JSON. */
export function parseSettings({ source, kind, text }: SettingsText): Written[] {
  // Trimming also drops a byte-order mark.
  const lines = text.split(/\r\n?|\n/).map((line) => (kind === "file" ? line.replace(COMMENT, "") : line).trim());
  const garbled = lines.findIndex((line) => line.includes("\ufffd"));
  if (garbled >= 0) throw new ValueError(`${source}:${garbled + 1}: this is not UTF-8; save it as that`);
  const whole = lines.join("\n").trim();
  if (whole.startsWith("{")) return fromJson(whole, source);
  if (kind === "file")
    return lines.flatMap((line, i) => (line && !HEADING.test(line) ? assignment(line, `${source}:${i + 1}`) : []));
  return unquote(whole)
    .split(/[,;\n]/)
    .flatMap((flag) => (flag.trim() ? assignment(flag, source) : []));
}
