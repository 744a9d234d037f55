import * as tl from "@tensorloom/frontend";
import { describeValue, ValueError } from "@tensorloom/ir/internal";
import { readIfPresent, writeAtomically } from "#disk";
import { aBackend, aFunction, aPath, aRecord, readSettings, within } from "../core/settings.ts";
import type { Graph } from "../graph/graph.ts";
import { splitArchive } from "./archive.ts";
import { type DefinitionOptions, fromDefinition, toDefinition } from "./definition.ts";

function checkPath(path: unknown): string {
  if (aPath.accepts(path)) return path;
  throw new ValueError(`expected the path of a file, got ${describeValue(path)}`);
}

async function read(path: string): Promise<Uint8Array> {
  const bytes = await readIfPresent(checkPath(path));
  if (!bytes) throw new ValueError(`there is no file ${path}`);
  return bytes;
}

/** Writes the JSON definition and, if a second path is given, an `.npz` of the `node.param` arrays. */
export async function save(graph: Graph<boolean>, definitionPath: string, paramsPath?: string): Promise<void> {
  const definition = toDefinition(graph);
  if (checkPath(definitionPath) === paramsPath)
    throw new ValueError("the definition and the parameters need a file each");
  if (paramsPath !== undefined)
    await writeAtomically(checkPath(paramsPath), tl.writeNpz(await graph.getParamValuesAsync()));
  await writeAtomically(definitionPath, definition);
}

export interface LoadOptions<Async extends boolean = false> extends DefinitionOptions<Async> {
  /** Is told of each array that is no parameter, and each parameter that has no array. `console.warn` by default. */
  readonly warn?: (message: string) => void;
}

/** Reads a definition, and parameters from an `.npz` or a checkpoint. Without those, the parameters are zeros. */
export async function load<Async extends boolean = false>(
  definitionPath: string,
  paramsPath?: string,
  options: LoadOptions<Async> = {},
): Promise<Graph<Async>> {
  const { warn, ...rest } = readSettings("load", options, {
    backend: [aBackend, undefined],
    nodeTypes: [aRecord, {}],
    warn: [aFunction, console.warn],
  });
  const definition = await read(definitionPath);
  const graph = within(definitionPath, () => fromDefinition(definition, rest));
  if (paramsPath === undefined) return graph;
  const archive = await read(paramsPath);
  within(paramsPath, () => {
    const { header, arrays } = splitArchive(archive);
    const isWanted = ([name]: [string, unknown]): boolean => !header || !/[/#]/.test(name);
    graph.setParamValues(Object.fromEntries(Object.entries(arrays).filter(isWanted)), { warn });
    for (const name of graph.params.keys()) {
      if (!Object.hasOwn(arrays, name)) warn(`${paramsPath} has no ${name}, so it stays zero`);
    }
  });
  return graph;
}
