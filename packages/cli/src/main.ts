import { createRequire } from "node:module";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { BACKENDS } from "./backends.ts";
import { UsageError } from "./errors.ts";
import { harmless, messageOf, oneLine, type Report } from "./text.ts";

export interface Terminal {
  out(text: string): void;
  err(text: string): void;
}

const STATUS = { success: 0, failure: 1, usage: 2 };

const INPUT_HELP = `
Inputs:
  x=data.npy          a .npy, .npz, .json or .csv file for the input x
  x=[1,2,3]           a value in JSON
  x=table.csv#a,b     some columns, by name or number; or one entry of a .npz or .json file
  all.npz             arrays, JSON keys or CSV columns that have the inputs' names
  data.npy            the next input that has no value yet`;

const wholeFrom =
  (least: number) =>
  (text: string): number => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least}.`);
  };

const readsModel = (command: Command): Command =>
  command
    .argument("<model>", "a .tlir or .onnx file")
    .option("--external-data", "let an ONNX model read its weights from other files in its folder");

const picksBackend = (command: Command): Command =>
  command
    .addOption(
      new Option("-b, --backend <name>", "where it runs; by default wasm, or js if that cannot run").choices(
        Object.keys(BACKENDS),
      ),
    )
    .option("--no-fallback", "fail if the backend lacks an op");

const takesInputs = (command: Command): Command =>
  picksBackend(readsModel(command))
    .argument("[inputs...]", "see below")
    .option("--cast", "convert arrays of a wider dtype; floats are rounded, integers must fit")
    .addOption(new Option("--decimal <mark>", "CSV: the decimal mark").choices([".", ","]))
    .addOption(new Option("--delimiter <mark>", "CSV: what parts the columns").choices([",", ";", "|", "tab", "space"]))
    .option("--header", "CSV: the first row names the columns, even if with numbers")
    .option("--skip <lines>", "CSV: leave out the first lines", wholeFrom(0))
    .option("--skip-blank", "CSV: leave out blank rows even in a file of one column")
    .addHelpText("after", INPUT_HELP);

/** The command line's grammar. A subcommand's module is loaded only when it runs. */
function grammar(terminal: Terminal): Command {
  const program = new Command("tensorloom")
    .description("Inspect, run, convert, draw and profile .tlir and .onnx files.")
    .version(createRequire(import.meta.url)("../package.json").version)
    .option("--json", "print the result as JSON")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err, outputError: () => {} })
    .exitOverride();
  const show = (report: Report): void =>
    terminal.out(`${harmless(program.opts().json ? JSON.stringify(report.json()) : report.text())}\n`);

  picksBackend(readsModel(program.command("inspect").description("list a model's inputs, outputs, state and ops")))
    .option("--graph", "add the graph as a tree")
    .option("--explain", "add where each node would run on the backend")
    .action(async (path, options) => show(await (await import("./commands/inspect.ts")).inspect(path, options)));

  takesInputs(program.command("run").description("call a model once"))
    .option("-o, --output <file>", "write the results to a .npy, .npz, .json or .csv file")
    .addOption(new Option("--mode <name>", "check each node as it runs").choices(["debug", "nan_guard"]))
    .action(async (path, given, options) => show(await (await import("./commands/run.ts")).run(path, given, options)));

  readsModel(program.command("convert").description("turn .tlir into .onnx, or back"))
    .argument("<output>", "the .tlir or .onnx file to write")
    .option("--opset <version>", "the ONNX operator set to write", wholeFrom(1))
    .action(async (from, to, options) =>
      show(await (await import("./commands/convert.ts")).convert(from, to, options)),
    );

  takesInputs(program.command("viz").description("draw a model's graph; with inputs, coloured by time"))
    .option("-o, --output <file>", "a .html, .svg, .png, .pdf, .dot or .mmd file (default: the model's name, .html)")
    .option("--lowered", "draw the ops that the backend runs")
    .action(async (path, given, options) => show(await (await import("./commands/viz.ts")).viz(path, given, options)));

  takesInputs(program.command("profile").description("time each node of a model"))
    .option("-n, --calls <count>", "how often to call it", wholeFrom(1), 10)
    .option("--rows <count>", "the most rows in a table", wholeFrom(1))
    .option("--trace <file>", "also write a .json trace for Perfetto or Chrome")
    .action(async (path, given, options) =>
      show(await (await import("./commands/profile.ts")).profile(path, given, options)),
    );

  program
    .command("backends")
    .description("try each backend on this machine")
    .action(async () => show(await (await import("./commands/backends.ts")).backends()));
  return program;
}

/** Runs one command line, and gives its exit status. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    await grammar(terminal).parseAsync(args, { from: "user" });
    return STATUS.success;
  } catch (error) {
    const isParsers = error instanceof CommanderError;
    if (isParsers && error.exitCode === 0) return STATUS.success;
    const hasShownHelp = isParsers && error.code === "commander.help";
    if (!hasShownHelp) terminal.err(`tensorloom: ${oneLine(messageOf(error).replace(/^error: /, ""))}\n`);
    return isParsers || error instanceof UsageError ? STATUS.usage : STATUS.failure;
  }
}
