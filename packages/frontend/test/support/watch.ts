import { js } from "@tensorloom/backend-js";
import * as tl from "@tensorloom/frontend";

/** Runs a function on the reference backend. Gives its results, the ops that ran, and the size of its largest value. */
export const watched = (...call) => watchedOn(js(), ...call);

export function watchedOn(backend, inputs, outputs, ...args) {
  const ops = [];
  let largest = 0;
  const monitor = ({ node, outputs: values }) => {
    ops.push(node.op.name);
    for (const value of values) largest = Math.max(largest, value.size);
  };
  const results = tl.compile(inputs, outputs, { backend, mode: new tl.Mode({ monitor }) })(...args);
  return { results, ops, largest, count: (name) => ops.filter((op) => op === name).length };
}
