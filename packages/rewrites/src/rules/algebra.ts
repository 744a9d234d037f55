import { canCastSafely, type DType, isBigInteger, isInexact, isInteger, ownerIf, prim } from "@tensorloom/ir/internal";
import { type PatternOptions, type PatternResult, patternRule } from "../pattern.ts";
import { nodeRule, type Rule } from "../rule.ts";

/** The stabilizing rules count on these, so they run wherever those do. */
const normalizing = (name: string, pattern: string, result: PatternResult): Rule =>
  patternRule(name, pattern, result, { tags: ["fast_compile"] });

/** For floats these would hide NaN. */
const ON_INTEGERS: PatternOptions = { when: ({ x }) => isInteger(x.type.dtype) };
const ON_BOOLEANS: PatternOptions = { when: ({ x }) => x.type.dtype === "bool" };

const keepsEveryValue = (from: DType, to: DType): boolean =>
  canCastSafely(from, to) && !(isBigInteger(from) && isInexact(to));

export const algebraRules = (): Rule[] => [
  normalizing("addZero", "x + 0", "x"),
  normalizing("subZero", "x - 0", "x"),
  normalizing("subFromZero", "0 - x", "-x"),
  normalizing("mulOne", "x * 1", "x"),
  normalizing("mulMinusOne", "x * -1", "-x"),
  normalizing("divOne", "x / 1", "x"),
  normalizing("negNeg", "--x", "x"),
  normalizing("addNeg", "x + -y", "x - y"),
  normalizing("subNeg", "x - -y", "x + y"),
  normalizing("negSub", "-(x - y)", "y - x"),
  patternRule("divMinusOne", "x / -1", "-x"),
  patternRule("mulNegs", "-x * -y", "x * y"),
  patternRule("divNegs", "-x / -y", "x / y"),
  patternRule("powZero", "x ** 0", "1"),
  patternRule("powOne", "x ** 1", "x"),
  patternRule("maximumOfSame", "maximum(x, x)", "x"),
  patternRule("minimumOfSame", "minimum(x, x)", "x"),
  patternRule("mulZero", "x * 0", "0", ON_INTEGERS),
  patternRule("subSelf", "x - x", "0", ON_INTEGERS),
  patternRule("floorDivOne", "floorDiv(x, 1)", "x", ON_INTEGERS),

  patternRule("notNot", "not(not(x))", "x"),
  patternRule("andFalse", "and(x, 0)", "0"),
  patternRule("andTrue", "and(x, 1)", "x", ON_BOOLEANS),
  patternRule("orFalse", "or(x, 0)", "x"),
  patternRule("orTrue", "or(x, 1)", "1", ON_BOOLEANS),
  patternRule("whereTrue", "where(1, x, y)", "x"),
  patternRule("whereFalse", "where(0, x, y)", "y"),
  patternRule("whereSame", "where(c, x, x)", "x"),
  patternRule("whereNot", "where(not(c), x, y)", "where(c, y, x)"),

  nodeRule("uselessCast", ["cast"], ({ op, inputs: [x] }) => x.type.dtype === op.params.dtype && x),
  nodeRule("castOfCast", ["cast"], ({ op, inputs: [middle] }) => {
    const x = ownerIf(middle, "cast")?.inputs[0];
    return x && keepsEveryValue(x.type.dtype, middle.type.dtype) && prim.cast(x, op.params.dtype);
  }),
];
