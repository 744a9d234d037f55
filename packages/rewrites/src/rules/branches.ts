import { type Apply, branchesOf, isOp, onBehalfOf, prim, range, type Variable } from "@tensorloom/ir/internal";
import { applyLike, same, uniformValue } from "../inspect.ts";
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

  // The size of a branch's value needs only the condition. If the value is computed anyway, it is better read there.
  graphPass("sizeOfBranch", (graph) => {
    const isOnlyMeasured = (value: Variable): boolean =>
      !graph.outputs.includes(value) && graph.usersOf(value).every((user) => isOp(user, "dim"));
    const sizes = graph.nodesOf("dim").filter(({ inputs: [x] }) => isOp(x.owner, "ifelse") && isOnlyMeasured(x));
    for (const node of sizes) {
      const { owner, index } = node.inputs[0];
      const { inputs } = owner as Apply;
      const [whenTrue, whenFalse] = branchesOf(inputs).map((values) => applyLike(node, [values[index]]));
      graph.replace(
        node.outputs,
        onBehalfOf(node, () => prim.ifelse(inputs[0], whenTrue, whenFalse)),
      );
    }
  }),

  graphPass("dropUnreadBranchValues", (graph) => {
    const wide = graph.nodesOf("ifelse").filter(({ outputs }) => outputs.length > 1);
    const reads = wide.map(({ outputs }) => range(outputs.length).filter((i) => graph.isRead(outputs[i])));
    for (const [n, node] of wide.entries()) {
      if (reads[n].length === node.outputs.length) continue;
      const [whenTrue, whenFalse, outputs] = [...branchesOf(node.inputs), node.outputs].map((all) =>
        reads[n].map((i) => all[i]),
      );
      graph.replace(
        outputs,
        onBehalfOf(node, () => prim.ifelse(node.inputs[0], whenTrue, whenFalse)),
      );
    }
  }),
];
