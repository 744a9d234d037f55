import {
  type Apply,
  apply,
  checkOptions,
  isConstant,
  isVariable,
  literal,
  OPS,
  type OpDef,
  type OpName,
  unchecked,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import { type Call, type Expression, namesIn, parse } from "./expression.ts";
import { commutes, isView, same, uniformValue, viewOf } from "./inspect.ts";
import { isNamed, type NodeRule, nodeRule, RULE_SPECS, type RuleContext, type RuleOptions } from "./rule.ts";

/** The variables that a pattern matched, by the names it gave them. */
export type Match = Readonly<Record<string, Variable>>;

/** What a match becomes: an expression like the pattern, or a function that may decline with a falsy value. */
export type PatternResult = string | ((match: Match, context: RuleContext) => Variable | undefined | false);

export interface PatternOptions extends RuleOptions {
  /** A further condition. `root` is the variable that the whole pattern matched. */
  readonly when?: (match: Match, root: Variable) => boolean;
  /** Lets an elementwise op in the pattern match through reshapes and indexing, which move to its operand. */
  readonly throughViews?: boolean;
}

/** The names bound so far, newest first. Backtracking only has to let go of the head. */
type Bindings = { readonly name: string; readonly variable: Variable; readonly rest: Bindings } | undefined;
/** The goals that are left once a part has matched. */
type Goals = { readonly pattern: Expression; readonly variable: Variable; readonly rest: Goals } | undefined;

/** The operands of `variable` as an application of the op, if it is one. */
function operandsAs({ op }: Call, variable: Variable, throughViews: boolean): readonly Variable[] | undefined {
  const node = variable.owner;
  if (!node || node.outputs.length > 1) return undefined;
  if (isNamed(node.op.def, op)) return node.inputs;
  if (!throughViews || !isView(node)) return undefined;
  const view = viewOf(variable);
  const inner = view.source.owner;
  if (!inner?.op.def.elementwise || !isNamed(inner.op.def, op)) return undefined;
  const isFixed = (input: Variable): boolean => isConstant(input) && input.ndim === 0;
  if (inner.inputs.filter((input) => !isFixed(input)).length !== 1) return undefined;
  return inner.inputs.map((input) => (isFixed(input) ? input : view.of(input)));
}

/** Tries each way to meet all the goals, until `accept` gives a result. */
function solve(
  goals: Goals,
  bindings: Bindings,
  throughViews: boolean,
  accept: (bindings: Bindings) => Variable | undefined | false,
): Variable | undefined | false {
  if (!goals) return accept(bindings);
  const { pattern, variable, rest } = goals;
  if (typeof pattern === "number") {
    return uniformValue(variable) === pattern && solve(rest, bindings, throughViews, accept);
  }
  if (typeof pattern === "string") {
    let earlier = bindings;
    while (earlier && earlier.name !== pattern) earlier = earlier.rest;
    if (earlier && !same(earlier.variable, variable)) return undefined;
    return solve(rest, earlier ? bindings : { name: pattern, variable, rest: bindings }, throughViews, accept);
  }
  const operands = operandsAs(pattern, variable, throughViews);
  if (operands?.length !== pattern.operands.length) return undefined;
  const after = pattern.alias ? { pattern: pattern.alias, variable, rest } : rest;
  const found = solve(pair(pattern.operands, operands, after), bindings, throughViews, accept);
  if (found || !commutes(OPS[pattern.op as OpName] as OpDef)) return found;
  return solve(pair(pattern.operands, [operands[1], operands[0]], after), bindings, throughViews, accept);
}

/** A quick test that fails on most nodes, so that few reach `solve`. It minds neither repeated names nor views. */
function sieve(pattern: Expression, throughViews: boolean): (variable: Variable) => boolean {
  if (typeof pattern === "string") return () => true;
  if (typeof pattern === "number") return (variable) => uniformValue(variable) === pattern;
  const [first, second] = pattern.operands.map((operand) => sieve(operand, throughViews));
  const { op } = pattern;
  const swaps = commutes(OPS[op as OpName] as OpDef);
  return ({ owner }) => {
    if (!owner) return false;
    if (owner.op.name !== op) return throughViews && isView(owner);
    const { inputs } = owner;
    if (inputs.length !== pattern.operands.length) return false;
    if (!second) return first(inputs[0]);
    return (first(inputs[0]) && second(inputs[1])) || (swaps && first(inputs[1]) && second(inputs[0]));
  };
}

function pair(patterns: readonly Expression[], variables: readonly Variable[], after: Goals): Goals {
  let goals = after;
  for (let i = patterns.length - 1; i >= 0; i--) goals = { pattern: patterns[i], variable: variables[i], rest: goals };
  return goals;
}

/** Numbers take the dtype of the variables beside them, or else that of the variable that is replaced. */
function build(expression: Expression, match: Match, model: Variable): Variable {
  if (typeof expression === "number") return literal(expression, model.type.dtype);
  if (typeof expression === "string") return match[expression];
  const built = expression.operands.map((part) => (typeof part === "number" ? part : build(part, match, model)));
  const beside = built.slice(expression.op === "where" ? 1 : 0).find(isVariable) ?? model;
  const inputs = built.map((part) => (isVariable(part) ? part : build(part, match, beside)));
  return apply(OPS[expression.op as OpName] as OpDef, inputs, {});
}

function checkResult(name: string, result: Expression, bound: readonly string[]): void {
  if (typeof result === "string" && !bound.includes(result)) {
    throw new ValueError(`rule "${name}": the result uses ${result}, which the pattern does not bind`);
  }
  if (typeof result !== "object") return;
  if (!Object.hasOwn(OPS, result.op) || Object.keys(OPS[result.op as OpName].params).length) {
    throw new ValueError(`rule "${name}": ${result.op} is no built-in op without parameters; build it in a function`);
  }
  for (const operand of result.operands) checkResult(name, operand, bound);
}

/**
 * A rule written as an identity: `patternRule("logOfExp", "log(exp(x))", "x")`. A number matches a tensor full of it,
 * operands that commute match in either order, and the result of an elementwise op is broadcast to the shape it had.
 * @__NO_SIDE_EFFECTS__
 */
export function patternRule(
  name: string,
  pattern: string,
  result: PatternResult,
  options: PatternOptions = {},
): NodeRule {
  checkOptions(options, { ...RULE_SPECS, when: unchecked, throughViews: unchecked }, { owner: `rule "${name}"` });
  const { when, throughViews = false, ...ruleOptions } = options;
  const call = typeof pattern === "string" ? parse(pattern) : undefined;
  if (typeof call !== "object") throw new ValueError(`rule "${name}": the pattern must be text that applies an op`);
  if (typeof result !== "string" && typeof result !== "function") {
    throw new ValueError(`rule "${name}": the result must be text or a function`);
  }
  const written = typeof result === "string" ? parse(result) : 0;
  checkResult(name, written, namesIn(call));
  const mayMatch = sieve(call, throughViews);
  const attempt = ({ op, outputs: [root] }: Apply, context: RuleContext): Variable | undefined | false =>
    solve({ pattern: call, variable: root, rest: undefined }, undefined, throughViews, (bindings) => {
      const match: Record<string, Variable> = {};
      for (let bound = bindings; bound; bound = bound.rest) match[bound.name] = bound.variable;
      if (when && !when(match, root)) return undefined;
      const value = typeof result === "string" ? build(written, match, root) : result(match, context);
      return isVariable(value) && op.def.elementwise ? context.broadcastLike(value, root) : value;
    });
  return nodeRule(name, [call.op], (node, context) => mayMatch(node.outputs[0]) && attempt(node, context), ruleOptions);
}
