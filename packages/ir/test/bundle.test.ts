import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

// The bundler renames one of two things that have the same name, and the codec has classes named as the graph's are.
test("classes and functions keep their names in the bundle for Node", () => {
  const source = `
    import * as ir from "@tensorloom/ir";
    console.log(JSON.stringify([ir.Variable, ir.Graph, ir.Op, ir.Type, ir.link].map(({ name }) => name)));`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", source], { encoding: "utf8" });
  expect(JSON.parse(printed)).toEqual(["Variable", "Graph", "Op", "Type", "link"]);
});
