import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";
import { byId, element } from "./dom.ts";
import { type Analysis, analyse, compileFormula, pointsBetween } from "./formula.ts";
import { showPicture } from "./picture.ts";
import { Plot } from "./plot.ts";
import { showTimings, TIMED_POINTS } from "./timings.ts";

const PLOTTED_POINTS = 801;
const TYPING_PAUSE_MS = 250;

const EXAMPLES = [
  { formula: "log(1 + exp(x))", from: "-6", to: "6" },
  { formula: "x * sin(x) / x + 0 * x", from: "-7", to: "7" },
  { formula: "exp(-x**2 / 8) * cos(3 * x)", from: "-7", to: "7" },
  { formula: "x * (1 + erf(x / sqrt(2))) / 2", from: "-4", to: "3" },
  { formula: "gammaln(x)", from: "0.1", to: "6" },
];

type Entry = (typeof EXAMPLES)[number];
const KEYS = ["formula", "from", "to"] as const;

const field = (key: keyof Entry): HTMLInputElement => byId(key);
const plot = new Plot(byId("plot"));
const buttons = EXAMPLES.map((example) =>
  element("button", { type: "button", onclick: () => enter(example) }, example.formula),
);
let analysis: Analysis | undefined;
let timing = new AbortController();
let pause: ReturnType<typeof setTimeout> | undefined;

/** The formula as text, with long fractions cut short. */
const written = (graph: tl.Variable): string => tl.pp(graph).replace(/(\.\d{4})\d{3,}/g, "$1…");

function showGraphs(): void {
  if (!analysis) return;
  const subject = new FormData(byId<HTMLFormElement>("subject")).get("subject") as keyof Analysis;
  const { before, after, rules } = analysis[subject];
  showPicture(byId("before"), subject === "value" ? "As written" : "As differentiated", before);
  showPicture(byId("after"), "After rewriting", after);
  byId("rules").textContent = rules.length ? `Rules applied: ${rules.join(", ")}` : "No rule applies.";
}

function show({ formula, ...bounds }: Entry): void {
  const from = Number.parseFloat(bounds.from);
  const to = Number.parseFloat(bounds.to);
  if (!formula.trim()) throw new tl.ValueError("type a formula in x, or pick one below");
  if (!(from < to && Number.isFinite(to - from))) throw new tl.ValueError('"from" must be a number below "to"');
  const analysed = analyse(formula);
  const points = pointsBetween(from, to, PLOTTED_POINTS);
  const curves = compileFormula(formula, "float64", js())(points).map(({ data }) => data as Float64Array);

  analysis = analysed;
  plot.show(points, curves);
  byId("value-text").textContent = written(analysis.value.after);
  byId("slope-text").textContent = written(analysis.slope.after);
  showGraphs();
  showTimings(byId("timings"), formula, Float32Array.from(pointsBetween(from, to, TIMED_POINTS)), timing.signal);
}

/** The message without the line of this page's source, which means nothing to whoever typed the formula. */
function describe(error: unknown): string {
  if (!(error instanceof tl.TensorloomError)) return String(error);
  return error.message.replace(` (at ${error.origin?.location})`, "").replace(/^expr: /, "");
}

function update(): void {
  clearTimeout(pause);
  timing.abort();
  timing = new AbortController();
  const entry = { formula: field("formula").value, from: field("from").value, to: field("to").value };
  history.replaceState(null, "", `#${new URLSearchParams(entry)}`);
  for (const button of buttons) button.ariaPressed = String(button.textContent === entry.formula);
  let problem = "";
  try {
    show(entry);
  } catch (error) {
    problem = describe(error);
  }
  Object.assign(byId("error"), { textContent: problem, hidden: !problem });
  byId("results").classList.toggle("stale", problem !== "");
}

function enter(entry: Entry): void {
  for (const key of KEYS) field(key).value = entry[key];
  update();
}

/** The address holds the formula, so that it can be shared. */
function enterFromAddress(): void {
  enter({ ...EXAMPLES[0], ...Object.fromEntries(new URLSearchParams(location.hash.slice(1))) });
}

byId("examples").append(...buttons);
byId("timing-note").textContent =
  `f and f′ at ${TIMED_POINTS.toLocaleString("en")} float32 points, transfers included. The first call also compiles.`;
byId("form").addEventListener("input", () => {
  timing.abort();
  clearTimeout(pause);
  pause = setTimeout(update, TYPING_PAUSE_MS);
});
byId("form").addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target instanceof HTMLInputElement) update();
});
byId("subject").addEventListener("change", showGraphs);
addEventListener("hashchange", enterFromAddress);
enterFromAddress();
