import { printable } from "@tensorloom/ir/internal";

/** What a subcommand has to say, for people and for `--json`. Only the one that is asked for is made. */
export interface Report {
  text(): string;
  json(): unknown;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Names come from files, so nothing in them may steer the terminal. */
export const harmless = (text: string): string => text.split("\n").map(printable).join("\n");

export const oneLine = (text: string): string => printable(text.trim().replace(/\s+/g, " "));

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The report of a subcommand whose result is a file. */
export const wrote = (path: string): Report => ({ text: () => `wrote ${path}`, json: () => ({ wrote: path }) });
