import { gpu } from "@tensorloom/backend-gpu";
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import type { Backend } from "@tensorloom/frontend";
import { element, plural } from "./dom.ts";
import { compileFormula } from "./formula.ts";

export const TIMED_POINTS = 20_000;
/** Each backend is called until this is used up. */
const BUDGET_MS = 200;
const MOST_CALLS = 50;

interface Contender {
  readonly name: string;
  open(): Promise<{ backend: Backend; detail: string; more?: string }>;
}

const CONTENDERS: readonly Contender[] = [
  { name: "js", open: async () => ({ backend: js(), detail: "the reference" }) },
  {
    name: "wasm",
    async open() {
      const backend = wasm();
      return { backend, detail: `SIMD, ${plural(backend.threads, "thread")}` };
    },
  },
  {
    name: "gpu",
    async open() {
      const backend = gpu();
      const { mode, adapter, software } = await backend.info();
      const api = mode === "webgpu" ? "WebGPU" : "WebGL2";
      return { backend, detail: software ? `${api}, emulated on the CPU` : api, more: adapter };
    },
  },
];

const milliseconds = (time: number): string => `${Number(time.toPrecision(time < 100 ? 2 : 3))} ms`;
const nextTask = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

async function time(task: () => unknown): Promise<number> {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

/** The time to compile and call once, and the median of later calls. The page takes input between calls. */
async function measure(formula: string, points: Float32Array, backend: Backend, signal: AbortSignal) {
  let f!: ReturnType<typeof compileFormula>;
  const first = await time(() => {
    f = compileFormula(formula, "float32", backend);
    return f(points);
  });
  const times: number[] = [];
  for (let spent = 0; spent < BUDGET_MS && times.length < MOST_CALLS; spent += times[times.length - 1]) {
    await nextTask();
    signal.throwIfAborted();
    times.push(await time(() => f(points)));
  }
  const fallbacks = f.placements.filter(({ fallback }) => fallback).length;
  return { first, each: times.sort((a, b) => a - b)[times.length >> 1], fallbacks };
}

/** Fills the table a row at a time, until `signal` says that the formula has changed. */
export async function showTimings(
  body: HTMLElement,
  formula: string,
  points: Float32Array,
  signal: AbortSignal,
): Promise<void> {
  const label = (name: string, detail = "\u00a0", title = ""): HTMLElement =>
    element("th", { scope: "row" }, name, element("small", { title }, detail));
  const remark = (text: string): HTMLElement => element("td", { colSpan: 3 }, text);
  const rows = CONTENDERS.map(({ name }) => element("tr", {}, label(name), remark("measuring…")));
  const bars = new Map<HTMLElement, number>();
  body.replaceChildren(...rows);
  body.ariaBusy = "true";
  for (const [i, { name, open }] of CONTENDERS.entries()) {
    await nextTask();
    if (signal.aborted) return;
    try {
      const { backend, detail, more } = await open();
      const { first, each, fallbacks } = await measure(formula, points, backend, signal);
      const bar = element("div", { className: "bar" });
      const cells = [milliseconds(first), milliseconds(each), bar].map((content) => element("td", {}, content));
      rows[i].replaceChildren(
        label(name, fallbacks ? `${detail}; ${plural(fallbacks, "node")} on js` : detail, more),
        ...cells,
      );
      bars.set(bar, each);
      for (const [shown, own] of bars) shown.style.width = `${(100 * own) / Math.max(...bars.values())}%`;
    } catch (error) {
      rows[i].replaceChildren(label(name), remark((error as Error).message));
    }
  }
  if (!signal.aborted) body.ariaBusy = "false";
}
