import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as tl from "@tensorloom/frontend";
import { installDefaults } from "@tensorloom/frontend/internal";
import { expect } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";
import { createDefaults } from "../../defaults/src/defaults.ts";
import { main } from "../src/main.ts";

const defaults = createDefaults();

/** A folder with these files, and the command as it would run there. `@name` in an argument is a file's path. */
export function workspace(files) {
  const folder = scratch();
  const at = (name) => join(folder, name);
  for (const [name, contents] of Object.entries(files)) writeFileSync(at(name), contents);
  const cli = async (line) => {
    const result = { out: "", err: "" };
    const args = line.split(" ").map((arg) => arg.replace("@", () => `${folder}/`));
    // The command's defaults must not outlast it, since test files share their modules.
    installDefaults(defaults);
    const status = await main(args, { out: (text) => (result.out += text), err: (text) => (result.err += text) });
    installDefaults(undefined);
    return { ...result, status };
  };
  const json = async (line) => {
    const { out, err, status } = await cli(`${line} --json`);
    expect([err, status]).toEqual(["", 0]);
    return JSON.parse(out);
  };
  const values = async (line) => (await json(`run ${line}`)).outputs.map(({ value }) => value);
  const refuses = async (line, words, status = 1) => {
    const result = await cli(line);
    expect(result.err).toMatch(words);
    expect(result).toEqual({ out: "", err: expect.stringMatching(/^tensorloom: .+\n$/), status });
  };
  return { folder, at, cli, json, values, refuses };
}

/** The file of a function that returns its argument. */
export function echo(shape, dtype = "float64") {
  const x = tl.tensor("x", { dtype, shape });
  return tl.save(tl.compile([x], x));
}
