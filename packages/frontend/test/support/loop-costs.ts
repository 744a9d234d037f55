import { js } from "@tensorloom/backend-js";
import { link } from "@tensorloom/ir";

const WRITES = ["putWindow", "scatter"];
const PASSES_ON = ["reshape", "dimshuffle", "check", "assertShape", "identity"];
const READS_PART = ["window", "slice", "gather"];

/**
 * Runs a compiled function node by node, and counts elements as a backend that writes in place would touch them.
 * `largest` names the most that a node in a loop makes, copies or stores in one step. `stored` is the size of all that
 * the outermost loops return.
 */
export function loopCosts({ program }, ...args) {
  let most = 0;
  let largest = "nothing";
  let stored = 0;
  let depth = 0;
  const charge = (what, count) => {
    if (count <= most) return;
    most = count;
    largest = `${what} of ${count}`;
  };
  // A write uses up its target's storage, so a second write to that needs a copy.
  const storage = new WeakMap();
  const storageOf = (array) => storage.get(array) ?? storage.set(array, { isSpent: false }).get(array);

  const runLoop = (node, values, run) => {
    const operands = depth === 0 ? values.map((value) => value.copy()) : values;
    depth++;
    const results = run(operands);
    depth--;
    for (const { size, shape } of results.slice(node.op.params.carries, -1)) charge("row", size && size / shape[0]);
    if (depth === 0) for (const { size } of results) stored += size;
    return results;
  };
  const intercept = ({ node }, values, run) => {
    const { name } = node.op;
    if (name === "scan") return runLoop(node, values, run);
    const results = run(values);
    if (depth === 0 || name === "cond" || name === "dim") return results;
    if (WRITES.includes(name)) {
      const target = storageOf(values[0]);
      charge(name, target.isSpent ? values[0].size : values[name === "scatter" ? 2 : 1].size);
      target.isSpent = true;
    } else if (PASSES_ON.includes(name)) storage.set(results[0], storageOf(values[0]));
    else for (const { size } of READS_PART.includes(name) ? results : [...values, ...results]) charge(name, size);
    return results;
  };
  link(program, js(), { intercept }).call(...args);
  return { largest, stored };
}
