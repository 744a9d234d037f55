import { branchesOf, isOp, onBehalfOf, prim, range } from "@tensorloom/ir";
import { same, uniformValue } from "../inspect.ts";
import { graphPass, nodeRule, type Rule } from "../rule.ts";

export const branchRules = (): Rule[] => [
  nodeRule("knownBranch", ["ifelse"], ({ inputs }) => {
    const condition = uniformValue(inputs[0]);
    return condition !== undefined && branchesOf(inputs)[condition ? 0 : 1];
  }),

  nodeRule("sameInBothBranches", ["ifelse"], ({ inputs, outputs }) => {
    const [whenTrue, whenFalse] = branchesOf(inputs);
    return outputs.map((output, i) => (same(whenTrue[i], whenFalse[i]) ? whenTrue[i] : output));
  }),

  graphPass("dropUnreadBranchValues", (graph) => {
    const wide = graph.nodes.filter((node) => isOp(node, "ifelse") && node.outputs.length > 1);
    const reads = wide.map(({ outputs }) => range(outputs.length).filter((i) => graph.isRead(outputs[i])));
    for (const [n, node] of wide.entries()) {
      if (reads[n].length === node.outputs.length) continue;
      const [whenTrue, whenFalse, outputs] = [...branchesOf(node.inputs), node.outputs].map((all) => reads[n].map((i) => all[i]));
      graph.replace(outputs, onBehalfOf(node, () => prim.ifelse(node.inputs[0], whenTrue, whenFalse)));
    }
  }),
];
