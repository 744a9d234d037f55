// What a user of the built packages sees of `@tensorloom/ir`.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import * as ir from "@tensorloom/ir";
import * as internal from "@tensorloom/ir/internal";
import { expect, test } from "vitest";
import { PACKAGES, ROOT } from "../scripts/workspace.mjs";

const ts = createRequire(join(ROOT, "scripts/"))("typescript");
const read = (path) => readFileSync(join(ROOT, path), "utf8");

const released = JSON.parse(read("packages/ir/test/fixtures/names-0.1.json"));
const topLevel = [...released.values, ...released.types].filter((name) => !name.includes("."));
const contract = read("packages/ir/README.md")
  .match(/## The contract(.*?)## /s)[1]
  .match(/^\| `.*? \|/gm)
  .flatMap((cell) => cell.match(/\w+/g));

/** An editor with one file open. */
function editorOn(text) {
  const file = join(ROOT, "test/user.ts").replaceAll("\\", "/");
  const options = { module: ts.ModuleKind.NodeNext, strict: true, skipLibCheck: true, types: [] };
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: () => "0",
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(name === file ? text : ts.sys.readFile(name)),
  });
  const textOf = ({ start, length }) => text.slice(start, start + length);
  const struck = service.getSuggestionDiagnostics(file).filter(({ reportsDeprecated }) => reportsDeprecated);
  return {
    errors: service.getSemanticDiagnostics(file).map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText)),
    struckOut: [...new Set(struck.map(textOf))].sort(),
    program: service.getProgram(),
    file,
  };
}

test("every released value is still there, and is the one that our packages use", () => {
  const lookUp = (module, name) => name.split(".").reduce((holder, key) => holder?.[key], module);
  expect(released.values.filter((name) => lookUp(ir, name) === undefined)).toEqual([]);
  const isCopy = (name) => typeof lookUp(ir, name) === "function" && lookUp(ir, name) !== lookUp(internal, name);
  expect(released.values.filter(isCopy)).toEqual([]);
});

test("the declared names are the released ones and the contract's, and no others", () => {
  const { program, file } = editorOn('import "@tensorloom/ir";');
  const checker = program.getTypeChecker();
  const namesIn = (module, prefix = "") =>
    checker.getExportsOfModule(module).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const members = symbol.flags & ts.SymbolFlags.ValueModule ? namesIn(symbol, `${exported.name}.`) : [];
      return [prefix + exported.name, ...members];
    });
  const declared = namesIn(checker.getSymbolAtLocation(program.getSourceFile(file).statements[0].moduleSpecifier));
  const promised = [...released.values, ...released.types, ...contract];
  expect(promised.filter((name) => !declared.includes(name))).toEqual([]);
  // A new op brings its builder.
  expect(declared.filter((name) => !promised.includes(name) && !name.startsWith("prim."))).toEqual([]);
});

test("an editor strikes out exactly the names outside the contract", () => {
  const { errors, struckOut } = editorOn(`import { ${topLevel} } from "@tensorloom/ir";`);
  expect(errors).toEqual([]);
  expect(struckOut).toEqual(topLevel.filter((name) => !contract.includes(name)).sort());
});

test("it strikes out nothing that comes through the front end or the internal entry", () => {
  const { errors, struckOut } = editorOn(`
    import { ShapeError } from "@tensorloom/frontend";
    import { size, toposort } from "@tensorloom/ir/internal";
    export const used = [new ShapeError(""), size.add(1, 2), toposort([])];`);
  expect([...errors, ...struckOut]).toEqual([]);
});

test("a variable has the front end's methods, and those that a user declares", () => {
  const { errors } = editorOn(`
    import * as tl from "@tensorloom/frontend";
    import { TensorType, type Type, type Variable } from "@tensorloom/ir";
    declare module "@tensorloom/ir" {
      interface Variable<T extends Type = TensorType> { mine(): number }
    }
    const x: Variable = new TensorType("float64", [null]).makeVariable();
    export const count: number = x.add(tl.vector("y")).sum().mine();
    export const given = x.testValue;
    x.absent();`);
  expect(errors).toEqual([expect.stringContaining("'absent' does not exist")]);
});

test("our packages depend on exact versions of each other, so that they share one ir and its internal entry", () => {
  const versions = new Map(PACKAGES.map(({ manifest }) => [manifest.name, manifest.version]));
  const loose = PACKAGES.flatMap(({ name, manifest }) =>
    Object.entries(manifest.dependencies ?? {})
      .filter(([dependency, range]) => versions.has(dependency) && range !== versions.get(dependency))
      .map(([dependency]) => `${name} on ${dependency}`),
  );
  expect(loose).toEqual([]);
});
