import { FormatError, isFloat, NDArray } from "@tensorloom/ir/internal";
import { isRecord } from "../core/settings.ts";
import { readState, restoreState } from "../core/state.ts";
import type { Graph } from "../graph/graph.ts";
import { packArchive, unpackArchive } from "./archive.ts";
import { toDefinition } from "./definition.ts";

/** The bytes of a checkpoint; none if some state is not finite, since that must not replace a good one. */
export async function packCheckpoint(
  graph: Graph<boolean>,
  losses: readonly number[],
): Promise<Uint8Array | undefined> {
  const values = await readState(graph.state);
  const isSound = ({ dtype, data }: NDArray): boolean =>
    !isFloat(dtype) || (data as Float64Array).every(Number.isFinite);
  if (!Object.values(values).every(isSound)) return undefined;
  const history = new NDArray("float64", [losses.length], Float64Array.from(losses));
  return packArchive("Checkpoint", { definition: JSON.parse(toDefinition(graph)) }, { "#losses": history, ...values });
}

/** The path to something that `saved` says and `own` does not. A later release may add settings to `own`. */
function difference(saved: unknown, own: unknown, path: string): string | undefined {
  const areLists = Array.isArray(saved) && Array.isArray(own);
  const areRecords = isRecord(saved) && isRecord(own);
  if (!areLists && !areRecords) return saved === own ? undefined : path;
  if (areLists && (saved as unknown[]).length !== (own as unknown[]).length) return path;
  return Object.entries(saved as object)
    .map(([key, value]) =>
      key === "format_version" ? undefined : difference(value, Reflect.get(own as object, key), `${path}.${key}`),
    )
    .find(Boolean);
}

/** Puts the graph in the saved state, or changes nothing. Gives the loss of each iteration so far. */
export function restoreCheckpoint(graph: Graph<boolean>, bytes: Uint8Array): number[] {
  const { header, arrays } = unpackArchive("Checkpoint", bytes);
  const { "#losses": losses, ...values } = arrays;
  if (losses?.dtype !== "float64" || losses.ndim !== 1) throw new FormatError("the checkpoint has no losses");
  const differing = difference(header.definition, JSON.parse(toDefinition(graph)), "definition");
  if (differing) throw new FormatError(`the checkpoint is of another graph: ${differing} differs`);
  restoreState(graph.state, values);
  return Array.from(losses.data as Float64Array);
}
