// The built declarations of the packages' public entries, as TypeScript sees them.
import { join } from "node:path";
import ts from "typescript";

const OPTIONS = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, strict: true, types: [] };

const isDeprecated = ({ declarations = [] }) =>
  declarations.some((node) => ts.isExportSpecifier(node) && ts.getJSDocDeprecatedTag(node));

export class Declarations {
  /** `edit(path, text)` changes a file as it is read, so that a test can plant a fault. */
  constructor(packages, edit = (_path, text) => text) {
    this.entries = packages.flatMap(({ name, folder, manifest, publicModules }) =>
      publicModules.map(([subpath, { types }]) => ({
        page: `${name}.md`,
        specifier: manifest.name + subpath.slice(1),
        file: join(folder, types),
        folder: folder.replaceAll("\\", "/"),
      })),
    );
    const host = ts.createCompilerHost(OPTIONS);
    host.readFile = (path) => edit(path, ts.sys.readFile(path));
    const files = this.entries.map(({ file }) => file);
    this.program = ts.createProgram(files, OPTIONS, host);
    this.checker = this.program.getTypeChecker();
  }

  moduleOf({ file }) {
    return this.checker.getSymbolAtLocation(this.program.getSourceFile(file));
  }

  /** The exports of a module, in alphabetical order, each with the symbol that it stands for. */
  exportsOf(module) {
    const exported = this.checker.getExportsOfModule(module).sort(byName);
    return exported.map((symbol) => ({
      name: symbol.name,
      symbol: this.resolve(symbol),
      deprecated: isDeprecated(symbol),
    }));
  }

  resolve(symbol) {
    return this.checker.getMergedSymbol(
      symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol,
    );
  }

  /** An entry of the package that a node is in, if that is one of ours. */
  entryAround(node) {
    return this.entries.find(({ folder }) => node?.getSourceFile().fileName.startsWith(`${folder}/`));
  }

  homeOf(symbol) {
    return this.entryAround(symbol.declarations?.[0]);
  }
}

export const byName = (a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1);

export const isNamespace = (symbol) => symbol.declarations.some(ts.isSourceFile);
