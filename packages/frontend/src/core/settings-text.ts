import { describeValue, ValueError } from "@tensorloom/ir";
import type { SettingsText } from "./environment.ts";

/** One setting as it was written. Its value is text, unless it came from JSON. */
export interface Written {
  readonly key: string;
  readonly value: unknown;
  /** The variable, or the file and line. */
  readonly where: string;
}

const unquote = (text: string): string => text.trim().replace(/^["'“”‘’](.*)["'“”‘’]$/s, "$1");

function assignment(text: string, where: string): Written {
  const at = text.search(/[=:]/);
  if (at < 0) throw new ValueError(`${where}: expected key = value, got ${describeValue(text.trim())}`);
  return { key: unquote(text.slice(0, at)), value: unquote(text.slice(at + 1)), where };
}

function fromJson(text: string, where: string): Written[] {
  try {
    return Object.entries(JSON.parse(text)).map(([key, value]) => ({ key, value, where }));
  } catch (cause) {
    throw new ValueError(`${where}: ${(cause as Error).message}`, { cause });
  }
}

/** The settings in flags (`a=1,b=2`), or in a file of `key = value` lines or of JSON. */
export function parseSettings({ source, kind, text }: SettingsText): Written[] {
  // Trimming also drops a byte-order mark.
  if (text.trim().startsWith("{")) return fromJson(text.trim(), source);
  if (kind === "flags")
    return unquote(text)
      .split(/[,;]/)
      .filter((flag) => flag.trim())
      .map((flag) => assignment(flag, source));
  return text.split(/\r\n?|\n/).flatMap((line, i) => {
    const content = line.replace(/(?:^|\s)(?:[#;]|\/\/).*/, "").trim();
    const isHeading = /^\[\s*(?:global|tensorloom)\s*\]$/i.test(content);
    return content && !isHeading ? [assignment(content, `${source}:${i + 1}`)] : [];
  });
}
