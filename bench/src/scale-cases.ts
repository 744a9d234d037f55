// In a fresh process: one measurement of how time and memory grow.
import { wasm } from "@tensorloom/backend-wasm-simd";
import * as tl from "@tensorloom/frontend";
import { peakMegabytes } from "./fresh.ts";
import { timeInterleaved } from "./timing.ts";
import { inTensorloom, Source } from "./workload.ts";

/** Two figures to compare, and what they are. */
export type Finding = readonly [what: string, first: number, second: number];

const backend = wasm();
const source = new Source();

function settledMegabytes(): number {
  for (let i = 0; i < 2; i++) globalThis.gc?.();
  return process.memoryUsage.rss() / 1e6;
}

/** The process's memory after `count` repetitions, and after as many again. The loop never yields to the event loop. */
function memoryOver(what: string, count: number, body: (i: number) => unknown): Finding[] {
  const round = (first: number): number => {
    for (let i = first; i < first + count; i++) body(i);
    return settledMegabytes();
  };
  return [[`${what}: MB after them, and after as many more`, round(0), round(count)]];
}

/** The bytes that a function works in, from its last call. */
function workingMegabytes(outputs: tl.Variable[], updates: [tl.SharedVariable, tl.Variable][] = []) {
  let bytes = 0;
  const measuring = {
    ...backend,
    compile(program: tl.Program) {
      const executable = backend.compile(program);
      bytes += executable.bytes ?? 0;
      return executable;
    },
  };
  const f = tl.compile([], outputs, { backend: measuring, updates });
  const call = () => f().map(({ data }) => data as Float64Array);
  call();
  return { call, megabytes: bytes / 1e6 };
}

function chainOf(nodes: number): number {
  const start = performance.now();
  const x = tl.vector("x");
  let y = x;
  for (let i = 0; i < nodes / 2; i++) y = y.mul(x).tanh();
  tl.compile([x], tl.grad(y.sum(), x), { backend });
  return performance.now() - start;
}

const CASES: Record<string, () => Finding[] | Promise<Finding[]>> = {
  async data() {
    // Both are too large for the caches, which would otherwise flatter the smaller.
    const runs = [1e5, 1e6].map((rows) => {
      const x = inTensorloom(tl, source.float64([rows, 100]));
      const w = inTensorloom(tl, source.float64([100], 0.1));
      const cost = tl.softplus(x.matmul(w)).mean();
      return workingMegabytes([cost], [[w, w.sub(tl.grad(cost, w).mul(0.01))]]);
    });
    const [small, large] = await timeInterleaved(runs.map(({ call }) => call));
    return [
      ["regression step on 100,000 and 1,000,000 rows: ms", small, large],
      ["the same: MB in use", runs[0].megabytes, runs[1].megabytes],
    ];
  },

  layers() {
    const x = inTensorloom(tl, source.float32([4096, 256]));
    const w = inTensorloom(tl, source.float32([256, 256], 0.1));
    let h: tl.Variable = x;
    for (let layer = 0; layer < 100; layer++) h = h.matmul(w).tanh().mul(0.9).add(0.01);
    const live = (4 * (3 * 4096 * 256 + 256 * 256)) / 1e6;
    return [["100 layers: MB of the live set, and in use", live, workingMegabytes([h]).megabytes]];
  },

  calls() {
    const x = tl.vector("x");
    const value = new Float64Array(10);
    const f = tl.compile([x], [x.exp().sum(), x.mul(2)], { backend });
    return memoryOver("1,000,000 calls", 1e6, () => f(value));
  },

  batches() {
    const x = tl.matrix("x");
    const w = inTensorloom(tl, source.float64([64, 64]));
    const f = tl.compile([x], x.matmul(w).tanh().sum(), { backend });
    return memoryOver("1,000 batch sizes", 1000, (i) =>
      f(tl.array(new Float64Array(64 * (i + 1)), { shape: [-1, 64] })),
    );
  },

  functions: () =>
    memoryOver("1,000 dropped functions", 1000, (i) => {
      const w = tl.shared(new Float64Array(1e5));
      tl.compile([], w.sum(), { backend, updates: [[w, w.add(i).tanh()]] })();
    }),

  compiling: () => [
    ["build, differentiate and compile 10,000 and 100,000 nodes: ms", chainOf(1e4), chainOf(1e5)],
    ["the same again, once the engine has warmed up", chainOf(1e4), chainOf(1e5)],
  ],

  loop() {
    const steps = tl.scalar("steps", { dtype: "int64" });
    const [last] = tl.scan((h) => [h.cos(), null], tl.zeros([100]), null, { steps });
    const f = tl.compile([steps], last, { backend });
    const peakAfter = (count: number): number => f(count) && peakMegabytes();
    return [["a loop of 1,000 and of 1,000,000 steps: peak MB", peakAfter(1e3), peakAfter(1e6)]];
  },
};

const [name] = process.argv.slice(2);
console.log(JSON.stringify(name ? await CASES[name]() : Object.keys(CASES)));
