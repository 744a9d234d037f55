import { prim, size, type Variable } from "@tensorloom/ir/internal";
import { pullback, type RuleTable } from "./rule.ts";

const summedTo = (g: Variable, x: Variable): Variable => prim.sumTo(g, size.shapeOf(x));

/** The cotangent of a complex `z` is `dL/dRe(z) + i dL/dIm(z)`. */
export const complexRules = {
  complex: pullback((g, [x, y]) => [() => summedTo(prim.real(g), x), () => summedTo(prim.imag(g), y)]),
  real: pullback((g) => [() => prim.complex(g, 0)]),
  imag: pullback((g) => [() => prim.complex(0, g)]),
  conj: pullback((g) => [() => prim.conj(g)]),
  fft: {
    vjp({ outputs }, cotangents) {
      const [real, imag] = outputs.map((output, i) => cotangents[i] ?? prim.zerosLike(output));
      return prim.fft(real, imag, true).map((part) => () => part);
    },
  },
} satisfies RuleTable;
