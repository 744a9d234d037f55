// The ops that only the compiler builds, and so have no builder of their own.
import { applyAll, DTYPE_GROUPS, type DType, Graph, OPS, prim, Variable } from "@tensorloom/ir/internal";
import type { Case, Suite } from "../case.ts";
import { numbersOf } from "../plain-loops.ts";
import { seeded, tabulate } from "../values.ts";

function graphLike(args: readonly Variable[], build: (...inputs: Variable[]) => Variable): Graph {
  const inputs = args.map(({ type }) => new Variable(type));
  return new Graph(inputs, [build(...inputs)]);
}

function cond(dtype: DType, taken: boolean): Case {
  const a = seeded(dtype, [2, 5], 1, -9, 9);
  const b = seeded(dtype, [2, 5], 2, -9, 9);
  return {
    name: `${taken} ${dtype}`,
    inputs: [tabulate("bool", [], () => Number(taken)), a, b],
    build(condition, ...args) {
      const whenTrue = graphLike(args, (x) => x);
      const whenFalse = graphLike(args, (_, y) => prim.flip(y, 0));
      return applyAll(OPS.cond, [condition, ...args], { whenTrue, whenFalse });
    },
    expected: [taken ? a : tabulate(dtype, [2, 5], (i) => numbersOf(b)[(i + 5) % 10])],
    grad: false,
    dataDependent: true,
  };
}

function fused(dtype: DType): Case {
  const inputs = [seeded(dtype, [3, 7], 3, 1, 9), seeded(dtype, [7], 4, 1, 9)];
  const [a, b] = inputs.map(numbersOf);
  const body = (x: Variable, y: Variable): Variable => prim.where(prim.lt(x, y), prim.mul(x, y), prim.add(x, 3));
  return {
    name: dtype,
    inputs,
    build: (...args) => applyAll(OPS.fused, args, { graph: graphLike(args, body) }),
    expected: [tabulate(dtype, [3, 7], (i) => (a[i] < b[i % 7] ? a[i] * b[i % 7] : a[i] + 3))],
    grad: false,
  };
}

export default {
  cond: () => [...DTYPE_GROUPS.real.map((dtype) => cond(dtype, false)), cond("float32", true)],
  fused: () => DTYPE_GROUPS.realNumber.map(fused),
} satisfies Suite;
