import { format } from "node:util";
import { main } from "./main.ts";
import { oneLine } from "./text.ts";

/** Runs the command on this process's arguments and streams, and ends the process. */
export async function runProcess(): Promise<void> {
  const { argv, stdout, stderr } = process;
  // A program's print nodes log to the console, which must not mix with the results.
  console.log = (...parts: unknown[]) => stderr.write(`${oneLine(format(...parts))}\n`);
  stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early.
    if (error.code === "EPIPE") process.exit(0);
    stderr.write(`tensorloom: cannot write the output: ${error.message}\n`, () => process.exit(1));
  });
  const status = await main(argv.slice(2), { out: (text) => stdout.write(text), err: (text) => stderr.write(text) });
  // A backend may hold a device open, so the process is ended once its output is written.
  stdout.write("", (error) => error || stderr.write("", () => process.exit(status)));
}
