// Fails when a package's source imports, or its manifest depends on, a package it must not know,
// or when its folders are not floors.
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { layoutFaults } from "./floors.mjs";

const BACKENDS = ["backend-js", "backend-wasm-simd", "backend-gpu", "backend-onnx"];
const MAY_IMPORT = {
  ir: [],
  rewrites: ["ir"],
  frontend: ["ir", "rewrites", "backend-js"],
  defaults: ["ir", "frontend", "backend-js", "backend-wasm-simd"],
  conformance: ["ir", "frontend"],
  nn: ["ir", "frontend"],
  viz: ["ir", "rewrites", "frontend"],
  cli: ["ir", "frontend", "defaults", "viz", ...BACKENDS],
  ...Object.fromEntries(BACKENDS.map((name) => [name, ["ir"]])),
};
const IMPORT = /^(?!\s*(?:\*|\/\/)).*?\b(?:from|import)\s*\(?\s*"([^"]+)"/gm;

function* faultsOf(root, name) {
  const allowed = MAY_IMPORT[name];
  if (!allowed) return yield `${name} has no entry in scripts/check-arrows.mjs`;
  const manifest = JSON.parse(readFileSync(join(root, name, "package.json"), "utf8"));
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  const ours = (specifier) => /^@tensorloom\/([^/]+)/.exec(specifier)?.[1];
  for (const target of declared.map(ours)) {
    if (target && !allowed.includes(target)) yield `${name} must not depend on ${target}`;
  }
  const source = join(root, name, "src");
  const files = readdirSync(source, { recursive: true }).filter((path) => path.endsWith(".ts"));
  const sources = new Map(
    files.sort().map((file) => [file.replaceAll(sep, "/"), readFileSync(join(source, file), "utf8")]),
  );
  for (const [file, text] of sources) {
    for (const [, specifier] of text.matchAll(IMPORT)) {
      const escapes = specifier.startsWith(".") && !join(source, file, "..", specifier).startsWith(source);
      const undeclared = ours(specifier) && !declared.includes(`@tensorloom/${ours(specifier)}`);
      if (escapes || undeclared) yield `${name}/src/${file} must not import ${specifier}`;
    }
  }
  for (const fault of layoutFaults(sources, manifest.imports)) yield `${name}/${fault}`;
}

const root = process.argv[2] ?? "packages";
const faults = readdirSync(root).flatMap((name) => [...faultsOf(root, name)]);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length ? 1 : 0;
