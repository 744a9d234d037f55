// The pages of docs/api: each export as a commented declaration.
import ts from "typescript";
import { byName, isNamespace } from "./declarations.mjs";

const FORMAT = ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;
const printer = ts.createPrinter();

const block = (declarations) => `\`\`\`typescript\n${declarations.join("\n\n")}\n\`\`\``;
const section = (title, declarations) => (declarations.length ? [`## ${title}`, block(declarations)] : []);

/** Whether the declaration is within `declare module`, where one package adds to a class of another. */
const isAddition = (node) => ts.isModuleBlock(node.parent);

function nameMentionedBy(node) {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isTypeQueryNode(node)) return node.exprName;
  return ts.isExpressionWithTypeArguments(node) ? node.expression : node.qualifier;
}

class Pages {
  #listed = new Set();
  #mentioned = new Set();

  constructor(api) {
    this.api = api;
    this.checker = api.checker;
  }

  /** Notes our own types and values that a declaration mentions. */
  #noteMentions(node) {
    const name = nameMentionedBy(node);
    const found = name && this.checker.getSymbolAtLocation(name);
    const isLocal = found?.flags & (ts.SymbolFlags.TypeParameter | ts.SymbolFlags.FunctionScopedVariable);
    const symbol = found && !isLocal && this.api.resolve(found);
    if (symbol && this.api.homeOf(symbol) && !isNamespace(symbol)) this.#mentioned.add(symbol);
    ts.forEachChild(node, (child) => this.#noteMentions(child));
  }

  #comment(symbol) {
    const summary = ts.displayPartsToString(symbol.getDocumentationComment(this.checker));
    return summary ? `/** ${summary.replace(/\s*\n\s*/g, " ")} */\n` : "";
  }

  /** A value or a member: a line for each signature after `callable`, or else its type after `plain`. */
  #typed(symbol, callable, plain) {
    const { checker } = this;
    const type = checker.getTypeOfSymbol(symbol);
    const signatures = type.getProperties().length ? [] : type.getCallSignatures();
    if (signatures.length === 0) return `${plain}: ${checker.typeToString(type, undefined, FORMAT)};`;
    return signatures
      .map((signature) => `${callable}${checker.signatureToString(signature, undefined, FORMAT)};`)
      .join("\n");
  }

  #declaration(name, symbol, node) {
    this.#noteMentions(node);
    if (ts.isVariableDeclaration(node)) return this.#typed(symbol, `function ${name}`, `const ${name}`);
    return printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^\/\*\*.*?\*\/\n/s, "")
      .replace(/^(export )?(default )?(declare )?/, "")
      .replace(/^ +#private;\n/m, "")
      .replaceAll("    ", "  ");
  }

  /** The members of a type such as `{ [K in keyof T]: ... }`, which its text does not name. */
  #mappedMembers(symbol, node) {
    if (!ts.isTypeAliasDeclaration(node) || node.typeParameters) return undefined;
    const parts = ts.isIntersectionTypeNode(node.type) ? node.type.types : [node.type];
    if (!parts.some(ts.isMappedTypeNode)) return undefined;
    const members = this.checker.getDeclaredTypeOfSymbol(symbol).getProperties().toSorted(byName);
    const lines = members.flatMap((member) => this.#typed(member, member.name, member.name).split("\n"));
    return members.length ? `type ${symbol.name} = {\n${lines.map((line) => `  ${line}\n`).join("")}};` : undefined;
  }

  #describe(name, symbol) {
    const nodes = symbol.declarations.filter((node) => !isAddition(node));
    const texts = nodes.map((node) => this.#mappedMembers(symbol, node) ?? this.#declaration(name, symbol, node));
    return this.#comment(symbol) + texts.join("\n");
  }

  /** An entry's contract, and then the names that it keeps only for programs that already use them. */
  #entry(entry) {
    const exports = this.api.exportsOf(this.api.moduleOf(entry));
    const contract = exports.filter(({ deprecated }) => !deprecated);
    const kept = exports.filter(({ deprecated }) => deprecated);
    return [
      ...this.#exports(entry.specifier, contract, entry.page),
      ...(kept.length ? this.#exports(`${entry.specifier}, outside the contract`, kept, entry.page) : []),
    ];
  }

  #exports(title, exports, page) {
    const own = [];
    const borrowed = [];
    const namespaces = [];
    for (const { name, symbol } of exports) {
      const home = this.api.homeOf(symbol).page;
      if (isNamespace(symbol)) {
        namespaces.push(...this.#exports(`${title}: ${name}`, this.api.exportsOf(symbol), page));
      } else if (home !== page) {
        borrowed.push(`[\`${name}\`](${home})`);
        this.#mentioned.add(symbol);
      } else {
        own.push(name === "default" ? `export default ${symbol.name};` : this.#describe(name, symbol));
        this.#listed.add(symbol);
      }
    }
    const others = borrowed.length ? [`From other packages: ${borrowed.join(", ")}.`] : [];
    return [`## ${title}`, ...others, ...(own.length ? [block(own)] : []), ...namespaces];
  }

  #additions(page) {
    const files = this.api.program.getSourceFiles().filter((file) => this.api.entryAround(file)?.page === page);
    const modules = files.flatMap(({ statements }) => statements.filter(ts.isModuleDeclaration));
    const nodes = modules.flatMap(({ name, body }) => (ts.isStringLiteral(name) ? (body?.statements ?? []) : []));
    return nodes.map((node) => this.#declaration(undefined, undefined, node)).sort();
  }

  /** The text of each page, by its file's name. */
  write() {
    const { entries } = this.api;
    const pages = [...new Set(entries.map(({ page }) => page))].map((page) => {
      const own = entries.filter((entry) => entry.page === page);
      const parts = [
        `# API of ${own[0].specifier}`,
        "Generated by `npm run api`.",
        ...own.flatMap((entry) => this.#entry(entry)),
        ...section("Members added to classes of other packages", this.#additions(page)),
      ];
      return { page, parts };
    });
    const supporting = [];
    // The set grows while it is walked.
    for (const symbol of this.#mentioned) {
      if (this.#listed.has(symbol)) continue;
      supporting.push({
        name: symbol.name,
        page: this.api.homeOf(symbol).page,
        text: this.#describe(symbol.name, symbol),
      });
    }
    supporting.sort(byName);
    return new Map(
      pages.map(({ page, parts }) => {
        const texts = supporting.filter((one) => one.page === page).map(({ text }) => text);
        const whole = [...parts, ...section("Types that are mentioned but not exported", texts)].join("\n\n");
        return [page, `${whole.replace(/import\("[^"]+"\)\./g, "")}\n`];
      }),
    );
  }
}

export const pagesOf = (api) => new Pages(api).write();
