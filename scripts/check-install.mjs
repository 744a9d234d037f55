// Installs what would be published into empty folders outside the checkout, and uses it as a newcomer would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { build } from "rolldown";
import { PACKAGES, ROOT } from "./workspace.mjs";

const scratch = mkdtempSync(join(tmpdir(), "tensorloom-install-"));
// Settings that `npm run` hands down would tie the new folders to this workspace.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
const npm = (cwd, ...args) => run(cwd, "npm", "--loglevel=error", ...args);

const tarballs = {};
for (const { name, folder, manifest, modules } of PACKAGES) {
  const { messages } = await publint({ pkgDir: folder, level: "suggestion", pack: "npm" });
  assert.deepEqual(
    messages.map((message) => formatMessage(message, manifest)),
    [],
    `publint on ${name}`,
  );
  const [{ filename, files }] = JSON.parse(npm(folder, "pack", "--json", "--pack-destination", scratch));
  const paths = files.map(({ path }) => path);
  for (const needed of ["README.md", "LICENSE", ...modules.map(([, { types }]) => types.slice(2))])
    assert(paths.includes(needed), `${name} lacks ${needed}`);
  assert.deepEqual(
    paths.filter((path) => /tsbuildinfo|^(src|test|scripts)\//.test(path)),
    [],
    `${name} packs too much`,
  );
  tarballs[name] = join(scratch, filename);
}

/** A new project with the stories in it and these installed. */
function project(name, ...specifiers) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  cpSync(join(ROOT, "test/stories"), folder, { recursive: true });
  npm(folder, "install", "--no-audit", "--no-fund", ...specifiers);
  return folder;
}

const fromTarballs = (name, ...packages) => project(name, ...packages.map((each) => tarballs[each]));
const foreignPackagesIn = (folder) =>
  readdirSync(join(folder, "node_modules")).filter((name) => !/^\.|^@tensorloom$/.test(name));
const tell = (folder, story, ...args) => console.log(run(folder, process.execPath, story, ...args).trim());

/** The story as one file for a page, without the modules that `sideEffects` lets a bundler drop. */
async function bundled(folder, story) {
  const file = join(folder, `bundled-${story}`);
  await build({ cwd: folder, input: story, platform: "browser", output: { file, codeSplitting: false } });
  return file;
}

const model = join(scratch, "model.tlir");
const frontend = ["ir", "rewrites", "backend-js", "frontend"];

const training = fromTarballs("training", ...frontend, "backend-wasm-simd");
assert.deepEqual(foreignPackagesIn(training), ["fflate", "flatbuffers"]);
tell(training, "train.mjs", model);

const fast = fromTarballs("fast", ...frontend, "backend-wasm-simd", "defaults");
tell(fast, "with-defaults.mjs");
tell(fast, await bundled(fast, "with-defaults.mjs"));

const serving = fromTarballs("serving", "ir", "backend-wasm-simd");
assert.deepEqual(foreignPackagesIn(serving), ["flatbuffers"]);
tell(serving, "serve.mjs", model);

const exporting = fromTarballs("exporting", ...frontend, "backend-onnx");
assert(!foreignPackagesIn(exporting).includes("onnxruntime-node"));
tell(exporting, "export.mjs", model);

// This installs the last commit, not the working tree.
const whole = project("whole", `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`);
for (const heavy of ["onnxruntime-node", "webgpu", "gpu.js", "@tensorflow"])
  assert(!existsSync(join(whole, "node_modules", heavy)), heavy);
run(whole, join(ROOT, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "--target", "es2023", "whole.ts");
tell(whole, "whole.js");
for (const hidden of ["ir/internal", "frontend/internal"])
  assert(!existsSync(join(whole, "node_modules/tensorloom/dist", `${hidden}.js`)), `tensorloom/${hidden} is offered`);
for (const story of ["only-nn.mjs", "only-compile.mjs"]) {
  tell(whole, story);
  tell(whole, await bundled(whole, story));
}
assert.match(run(whole, process.execPath, "--jitless", "only-compile.mjs", "js"), /js was chosen because/);
assert.match(npm(whole, "exec", "--", "tensorloom", "inspect", model), /features/);
assert.match(
  npm(whole, "exec", "--", "tensorloom-conformance", "tensorloom/backend-wasm-simd", "--op", "cumsum"),
  /\b0 failed/,
);

const inCheckout = npm(ROOT, "exec", "--", "tensorloom-conformance", "@tensorloom/backend-wasm-simd", "--op", "cumsum");
assert.match(inCheckout, /\b0 failed/);

rmSync(scratch, { recursive: true });
console.log("every package installs and works");
