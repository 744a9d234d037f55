import { type FilterOptions, FormatError, type Program, type Variable } from "@tensorloom/ir/internal";
import { Composite, type CompositeKind, type Json } from "../core/composite.ts";
import { isRecord } from "../core/options.ts";
import type { Layout } from "../core/tree.ts";
import { LABELED } from "../values/labeled-array.ts";
import { SPARSE } from "../values/sparse-kind.ts";

/** One argument or result. A composite takes several consecutive inputs or outputs of the program. */
export interface Slot {
  readonly composite?: { readonly kind: CompositeKind; readonly traits: Json; readonly parts: number };
}

export interface Parameter extends Slot, FilterOptions {
  readonly name?: string;
  readonly borrow?: boolean;
}

/** How a call's arguments and result line up with the flat inputs and outputs of its program. */
export interface Signature {
  readonly parameters: readonly Parameter[];
  readonly results: readonly Slot[];
  /** Over the positions in `results`. */
  readonly layout: Layout;
  /** Set if the results are plain draws, which the default keeps on js. The graph itself does not show that. */
  readonly givesDraws?: true;
}

const METADATA_KEY = "tensorloom.signature";
/** The deepest nesting of results. */
export const LAYOUT_DEPTH = 64;

export function slotOf(value: Variable | Composite): Slot {
  if (!(value instanceof Composite)) return {};
  return { composite: { kind: value.kind, traits: value.traits, parts: value.parts.length } };
}

/** The number of inputs or outputs that a slot takes. */
export const widthOf = ({ composite }: Slot): number => composite?.parts ?? 1;

/** `items`, each repeated to line up with the inputs or outputs of the program. */
export function spread<S extends Slot>(slots: readonly S[]): S[] {
  return slots.flatMap((slot) => new Array<S>(widthOf(slot)).fill(slot));
}

/** For each leaf, its path through the records and arrays, or `undefined` where it is in no record. */
export function leafPaths(layout: Layout, path?: string, named = false): (string | undefined)[] {
  if (layout === null) return [];
  if (typeof layout === "number") return [named ? path : undefined];
  const within = (key: string | number): string => (path === undefined ? `${key}` : `${path}.${key}`);
  if ("record" in layout) return layout.record.flatMap(([key, item]) => leafPaths(item, within(key), true));
  return layout.flatMap((item, i) => leafPaths(item, within(i), named));
}

/** The metadata that carries a signature through a saved file. */
export function signatureMetadata({ parameters, results, ...others }: Signature): Record<string, string> {
  const saved = ({ composite, ...rest }: Slot): object =>
    composite ? { ...rest, composite: { ...composite, kind: composite.kind.name } } : rest;
  return {
    [METADATA_KEY]: JSON.stringify({ parameters: parameters.map(saved), results: results.map(saved), ...others }),
  };
}

function demand(holds: unknown, what: string): asserts holds {
  if (!holds) throw new FormatError(`the saved calling convention is malformed: ${what}`);
}

/** The signature that a program was saved with. One that has none takes its inputs and returns an array. */
export function signatureOf({ metadata, inputs, outputs }: Program): Signature {
  if (!Object.hasOwn(metadata, METADATA_KEY)) {
    const parameters = inputs.map(({ name }) => ({ name }));
    return { parameters, results: outputs.map(() => ({})), layout: [...outputs.keys()] };
  }
  let saved: unknown;
  try {
    saved = JSON.parse(metadata[METADATA_KEY]);
  } catch {
    demand(false, "it is not JSON");
  }
  demand(isRecord(saved), "it is not an object");
  const results = readSlots(saved.results, outputs.length, "results");
  let leaves = 0;
  const checkLayout = (layout: unknown, depth: number): void => {
    demand(depth <= LAYOUT_DEPTH, "the results nest too deep");
    if (layout === null) return;
    if (Array.isArray(layout)) for (const item of layout) checkLayout(item, depth + 1);
    else if (!isRecord(layout)) demand(layout === leaves++, "the results are out of order");
    else {
      demand(Array.isArray(layout.record), "a record has no entries");
      for (const entry of layout.record) {
        demand(Array.isArray(entry) && typeof entry[0] === "string", "a record's entry has no key");
        checkLayout(entry[1], depth + 1);
      }
    }
  };
  checkLayout(saved.layout, 0);
  demand(leaves === results.length, "the layout does not hold every result");
  return {
    parameters: readSlots(saved.parameters, inputs.length, "parameters"),
    results,
    layout: saved.layout as Layout,
    ...(saved.givesDraws === true && { givesDraws: true }),
  };
}

function readSlots(saved: unknown, width: number, what: string): Parameter[] {
  demand(Array.isArray(saved) && saved.every(isRecord), `the ${what} are not a list of objects`);
  const slots = saved.map(({ name, strict, allowDowncast, borrow, composite }): Parameter => {
    demand(name === undefined || typeof name === "string", "a name is not text");
    const flags = [strict, allowDowncast, borrow];
    demand(
      flags.every((flag) => flag === undefined || typeof flag === "boolean"),
      "a flag is not true or false",
    );
    return { name, strict, allowDowncast, borrow, composite: readComposite(composite) } as Parameter;
  });
  demand(slots.reduce((sum, slot) => sum + widthOf(slot), 0) === width, `the ${what} do not match the program`);
  return slots;
}

function readComposite(saved: unknown): Slot["composite"] {
  if (saved === undefined) return undefined;
  demand(isRecord(saved) && typeof saved.kind === "string", "a composite has no kind");
  const kind = [SPARSE, LABELED].find(({ name }) => name === saved.kind);
  if (!kind) throw new FormatError(`the file takes or gives "${saved.kind}" values, which need a newer Tensorloom`);
  demand(saved.parts === kind.suffixes.length, `a ${kind.name} value has the wrong number of parts`);
  return { kind, traits: saved.traits as Json, parts: saved.parts as number };
}
