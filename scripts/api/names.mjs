// The names that a program can use: exports, their members, the options of functions, and the words of unions.
// In text each export has a line, such as `@tensorloom/frontend linalg.norm: options.axis options.ord`.
import ts from "typescript";
import { isNamespace } from "./declarations.mjs";

function isPublic(api, member) {
  const [node] = member.declarations ?? [];
  if (!node) return member.name !== "prototype";
  const isHidden = /^(#|__[@#])/.test(member.name) || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private;
  return !isHidden && api.entryAround(node) && !member.getJsDocTags().some(({ name }) => name === "internal");
}

const alternatives = (type) => (type.isUnion() ? type.types : [type]);

function propertiesOf(api, type) {
  const objects = alternatives(type).filter(({ flags }) => flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
  return objects.flatMap((one) => one.getProperties()).filter((member) => isPublic(api, member));
}

function optionsOf(api, type) {
  const signatures = alternatives(type).flatMap((one) => [...one.getCallSignatures(), ...one.getConstructSignatures()]);
  const parameters = signatures.flatMap((signature) => signature.parameters).filter(({ name }) => name === "options");
  const options = parameters.flatMap((parameter) => propertiesOf(api, api.checker.getTypeOfSymbol(parameter)));
  return options.map(({ name }) => `options.${name}`);
}

function namesIn(api, type) {
  const words = alternatives(type).flatMap((one) => (one.isStringLiteral() ? [JSON.stringify(one.value)] : []));
  const members = propertiesOf(api, type).flatMap((member) => [
    member.name,
    ...optionsOf(api, api.checker.getTypeOfSymbol(member)).map((option) => `${member.name}.${option}`),
  ]);
  return [...words, ...members, ...optionsOf(api, type)];
}

function membersOf(api, symbol) {
  const { checker } = api;
  const asValue =
    symbol.flags & ts.SymbolFlags.Value ? ["(value)", ...namesIn(api, checker.getTypeOfSymbol(symbol))] : [];
  const asType = symbol.flags & ts.SymbolFlags.Type ? namesIn(api, checker.getDeclaredTypeOfSymbol(symbol)) : [];
  return [...asValue, ...asType].filter((name) => !/\s/.test(name));
}

/** For each export, such as "@tensorloom/ir NDArray", the set of names within it. */
export function namesOf(api) {
  const within = (module, prefix) =>
    api
      .exportsOf(module)
      .flatMap(({ name, symbol }) =>
        isNamespace(symbol) ? within(symbol, `${prefix}${name}.`) : [[prefix + name, new Set(membersOf(api, symbol))]],
      );
  return new Map(api.entries.flatMap((entry) => within(api.moduleOf(entry), `${entry.specifier} `)));
}

export function formatNames(names) {
  const lines = [...names].map(([path, members]) => [`${path}:`, ...[...members].sort()].join(" "));
  return `${lines.sort().join("\n")}\n`;
}

export function parseNames(text) {
  const lines = text.split(/\r?\n/).filter(Boolean);
  const words = lines.map((line) => line.split(" "));
  return new Map(words.map(([entry, name, ...members]) => [`${entry} ${name.slice(0, -1)}`, new Set(members)]));
}

/** What `released` has and `present` lacks. */
export function missingNames(released, present) {
  return [...released].flatMap(([path, members]) =>
    present.has(path)
      ? [...members].filter((name) => !present.get(path).has(name)).map((name) => `${path}: ${name}`)
      : [path],
  );
}
