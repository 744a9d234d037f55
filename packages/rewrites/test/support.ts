import * as tl from "@tensorloom/frontend";
import { allNodes, prim, toposort } from "@tensorloom/ir";
import { expect } from "vitest";
import { parse } from "../src/expression.ts";

export const UNREWRITTEN = { including: [] };

/** A graph as nested calls, such as `add(x, 1)`. */
export function show(variable) {
  if (variable instanceof tl.Constant && variable.value.data[0] === Infinity) return "Infinity";
  if (variable instanceof tl.Constant) return JSON.stringify(variable.value.toArray());
  if (!variable.owner) return variable.name;
  return `${variable.owner.op.name}(${variable.owner.inputs.map(show).join(", ")})`;
}

/** The graph after the default rules, as text. */
export const simplified = (variable, options?) => show(tl.rewrite(variable, options));

/** The names of the ops in a graph and in those nested in it. */
export const opsIn = (...outputs) => allNodes(toposort(outputs)).map((node) => node.op.name);

/** Builds infix maths over the named variables, calling the front end's functions. */
export function maths(text, variables) {
  const scope = { ...prim, ...tl, ...tl.linalg, ...variables };
  const build = (part) => {
    if (typeof part !== "object") return typeof part === "string" ? scope[part] : part;
    return scope[part.op](...part.operands.map(build));
  };
  return build(parse(text));
}

/** Nested arrays or numbers agree to a relative tolerance, and NaN only with NaN. */
export function expectClose(actual, expected, tolerance = 1e-12) {
  if (Array.isArray(expected)) {
    expect(actual).toHaveLength(expected.length);
    for (const [i, part] of expected.entries()) expectClose(actual[i], part, tolerance);
  } else if (!(Math.abs(actual - expected) <= tolerance * Math.abs(expected) && Number.isFinite(expected))) {
    expect(actual).toBe(expected);
  }
}
