// Reports what a page downloads, minified by Vite and gzipped, for several ways of using the packages.
import { mkdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "vite";

const FOLDER = resolve("out/bundle-size");

const training = (factory, from) => `
  import * as tl from "@tensorloom/frontend";
  import { ${factory} } from "${from}";
  const [x, y, w] = [tl.matrix("x"), tl.vector("y"), tl.shared(new Float64Array(784))];
  const p = tl.sigmoid(x.matmul(w));
  const cost = y.mul(p.log()).add(tl.sub(1, y).mul(tl.sub(1, p).log())).mean().neg();
  const updates = [[w, w.sub(tl.grad(cost, w).mul(0.1))]];
  globalThis.train = tl.compile([x, y], cost, { updates, backend: ${factory}() });`;

const everything = (...packages) =>
  packages.map((name, i) => `import * as p${i} from "@tensorloom/${name}"; globalThis.p${i} = p${i};`).join("\n");

export const PAGES = {
  "training on wasm": training("wasm", "@tensorloom/backend-wasm-simd"),
  "every export of frontend and wasm": everything("frontend", "backend-wasm-simd"),
  "training on gpu": training("gpu", "@tensorloom/backend-gpu"),
};

/** The script that a page loads at once, and the gzipped bytes of it and of those that it loads on demand. */
export async function measure(source) {
  mkdirSync(FOLDER, { recursive: true });
  const input = resolve(FOLDER, "page.js");
  writeFileSync(input, source);
  const settings = { write: false, rolldownOptions: { input } };
  const { output } = await build({ root: FOLDER, configFile: false, logLevel: "error", build: settings });
  const chunks = output.filter(({ type }) => type === "chunk");
  const entry = chunks.find(({ isEntry }) => isEntry);
  const isEager = (chunk) => chunk === entry || entry.imports.includes(chunk.fileName);
  const gzipped = (list) => list.reduce((total, { code }) => total + gzipSync(code).length, 0);
  const eager = chunks.filter(isEager);
  const lazy = chunks.filter((chunk) => !isEager(chunk));
  return { code: eager.map(({ code }) => code).join("\n"), bytes: gzipped(eager), laterBytes: gzipped(lazy) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const kB = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;
  for (const [name, source] of Object.entries(PAGES)) {
    const { bytes, laterBytes } = await measure(source);
    console.log(`${name}: ${kB(bytes)}${laterBytes ? `, and ${kB(laterBytes)} on first use` : ""}`);
  }
}
