import {
  type Apply,
  describeValue,
  isVariable,
  type Placement,
  Program,
  param,
  type Type,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import type { CompiledFunction } from "../compile/callable.ts";
import { type Compilation, compilations } from "../compile/compilation.ts";
import { Composite } from "../core/composite.ts";
import { isRecord } from "../core/options.ts";

type Symbolic = Variable<Type> | Composite;
type AnyFunction = CompiledFunction<unknown, boolean>;

/** What can be printed or drawn: a variable, an array or a record of them, a `Program` or a compiled function. */
export type Printable = Symbolic | readonly Symbolic[] | Readonly<Record<string, Symbolic>> | Program | AnyFunction;

const STAGES = ["original", "rewritten", "lowered"] as const;

/** Which graph of a compiled function: as written, as saved, or in the ops that its backend runs. */
export type Stage = (typeof STAGES)[number];

export const stageSpec = param.spec(`one of ${STAGES.join(", ")}`, (value) => STAGES.includes(value as Stage));

/** Where a graph starts and ends. */
export interface Outline {
  readonly inputs?: readonly Variable[];
  readonly results: readonly Variable[];
  readonly outputNames?: readonly (string | undefined)[];
  /** The shared variables that the last results replace. */
  readonly targets?: readonly Variable[];
}

export interface Subject extends Outline {
  readonly name?: string;
  readonly compiled?: AnyFunction & object;
  readonly compilation?: Compilation;
}

export function outlineOf({ name, inputs, results, outputNames, updates }: Program): Subject {
  return { name, inputs, results, outputNames, targets: updates.map(([target]) => target) };
}

export function readSubject(given: unknown, stage: Stage | undefined): Subject {
  const compilation = compilations.get(given as object);
  if (compilation) {
    const compiled = given as AnyFunction;
    const chosen = stage ?? (compiled.profile.enabled ? "lowered" : "rewritten");
    const { inputs, results } = {
      original: compiled.original,
      rewritten: compiled.program,
      lowered: compilation.lowered,
    }[chosen];
    return { ...outlineOf(compiled.program), inputs, results, compiled, compilation };
  }
  if (stage) throw new ValueError("only a compiled function has stages; to rewrite variables, call rewrite");
  if (given instanceof Program) return outlineOf(given);
  const named: [string | undefined, unknown][] = isRecord(given)
    ? Object.entries(given)
    : [given].flat().map((item) => [undefined, item]);
  const parts = named.flatMap(([name, item]): [string | undefined, Variable][] => {
    if (isVariable(item)) return [[name, item]];
    if (item instanceof Composite && item.parts.length === 1) return [[name, item.parts[0]]];
    if (item instanceof Composite) {
      return item.parts.map((part, i) => [`${name ?? item.name ?? item.kind.name}${item.kind.suffixes[i]}`, part]);
    }
    throw new ValueError(`expected variables, a Program or a compiled function, got ${describeValue(item)}`);
  });
  return { results: parts.map(([, variable]) => variable), outputNames: parts.map(([name]) => name) };
}

export type Whereabouts = Pick<Placement, "backend" | "fallback">;

/** Tells where a node runs. One that lowering replaced runs where the nodes from the same call of the user's do. */
export function placesIn({ compiled, compilation }: Subject): (node: Apply) => Whereabouts | undefined {
  if (!compiled || !compilation) return () => undefined;
  const own = { backend: compilation.backend.name, fallback: false };
  const places = new Map<unknown, Whereabouts>();
  for (const { node, backend, fallback } of compiled.placements) {
    places.set(node, { backend, fallback });
    if (node.origin && (fallback || !places.has(node.origin))) places.set(node.origin, { backend, fallback });
  }
  return (node) => places.get(node) ?? places.get(node.origin) ?? own;
}
