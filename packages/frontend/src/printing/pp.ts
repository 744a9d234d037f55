import { traced } from "@tensorloom/ir/internal";
import { compilations } from "../compile/compilation.ts";
import { readOptions } from "../core/options.ts";
import { modelOf } from "./describe.ts";
import type { NodeList, NodeModel } from "./model.ts";
import { type Printable, readSubject, type Stage, stageSpec } from "./subject.ts";

/** Text, and how tightly its outermost operator binds. */
interface Term {
  readonly text: string;
  readonly power: number;
}

const COMPARISON = 1;
const SUM = 2;
const PRODUCT = 3;
const SIGN = 4;
const POWER = 5;
const ATOM = 6;
const INFIX: Readonly<Record<string, readonly [string, number]>> = {
  eq: ["==", COMPARISON],
  ne: ["!=", COMPARISON],
  lt: ["<", COMPARISON],
  le: ["<=", COMPARISON],
  add: ["+", SUM],
  sub: ["-", SUM],
  mul: ["*", PRODUCT],
  div: ["/", PRODUCT],
  floorDiv: ["//", PRODUCT],
  mod: ["%", PRODUCT],
  matmul: ["@", PRODUCT],
  pow: ["**", POWER],
};
/** A longer term gets a line of its own. That keeps the text in proportion to the graph. */
const LONGEST = { repeated: 32, single: 400 };

const atom = (text: string): Term => ({ text, power: ATOM });
const bracketed = ({ text, power }: Term, least: number): string => (power < least ? `(${text})` : text);
const quoted = (name: string): string => (/^[\p{L}_$][\p{L}\p{N}_$.]*$/u.test(name) ? name : JSON.stringify(name));

function applied({ op = "", label, params, nested }: NodeModel, operands: readonly Term[]): Term {
  const [a, b] = operands;
  if (Object.hasOwn(INFIX, op) && operands.length === 2 && !params) {
    const [symbol, power] = INFIX[op];
    // Powers group from the right, comparisons not at all, and the rest from the left.
    const left = bracketed(a, power === POWER || power === COMPARISON ? power + 1 : power);
    return { text: `${left} ${symbol} ${bracketed(b, power === POWER ? power : power + 1)}`, power };
  }
  if (op === "neg") return { text: `-${bracketed(a, POWER)}`, power: SIGN };
  if (op === "dimshuffle" && params === "axes=[1, 0]") return atom(`${bracketed(a, ATOM)}.T`);
  const args = [...operands.map(({ text }) => text), ...(params && !nested ? [params] : [])];
  return atom(`${op === "fused" ? label : quoted(label)}(${args.join(", ")})`);
}

function literal({ label, values }: NodeModel): Term {
  const isComplexScalar = /^complex\d+$/.test(values[0].type);
  return { text: label, power: isComplexScalar ? SUM : label.startsWith("-") ? SIGN : ATOM };
}

function linesOf(nodes: NodeList): string[] {
  const uses = nodes.map(() => 0);
  for (const { inputs } of nodes) for (const { node } of inputs) uses[node]++;
  const taken = new Set(nodes.map(({ label }) => label));
  const namesakes = new Map<string, number>();
  const lines: string[] = [];
  const terms: Term[] = [];
  let temporaries = 0;

  const variable = ({ label }: NodeModel): Term => {
    const count = (namesakes.get(label) ?? 0) + 1;
    namesakes.set(label, count);
    return atom(count > 1 ? `${quoted(label)}#${count}` : quoted(label));
  };
  const temporary = ({ text }: Term): Term => {
    do temporaries++;
    while (taken.has(`t${temporaries}`));
    lines.push(`t${temporaries} = ${text}`);
    return atom(`t${temporaries}`);
  };
  for (const [position, node] of nodes.entries()) {
    const operands = node.inputs.map(({ node: from, index }) =>
      nodes[from].values.length > 1 ? atom(`${terms[from].text}[${index}]`) : terms[from],
    );
    if (node.kind === "op") {
      const term = applied(node, operands);
      terms[position] = term.text.length > LONGEST[uses[position] > 1 ? "repeated" : "single"] ? temporary(term) : term;
    } else if (node.kind === "update") lines.push(`${quoted(node.label)} <- ${operands[0].text}`);
    else if (node.kind === "output")
      lines.push(`${node.values[0].name ? `${quoted(node.label)} = ` : ""}${operands[0].text}`);
    else terms[position] = node.label === node.data ? literal(node) : variable(node);
  }
  return lines;
}

/** A graph as infix maths, with a line for each output. Long subexpressions are named on lines before. */
export const pp = traced("pp", (subject: Printable, options?: { readonly stage?: Stage }): string => {
  const { stage = compilations.has(subject) ? "rewritten" : undefined } = readOptions(options, { stage: stageSpec });
  return linesOf(modelOf(readSubject(subject, stage)).graphs[0]).join("\n");
});
