import type { NDArray } from "../arrays/ndarray.ts";
import type { RealProgram } from "../complex/lower.ts";
import { packArray, unpackArray } from "../complex/packed.ts";
import type { Program } from "../graph/program.ts";
import type { Run } from "./linker.ts";
import { settle, type Task, wait } from "./task.ts";

/** Runs `program` by way of its real form. Complex shared values stay on the host between calls. */
export function withComplexValues(run: Run, program: Program, { standIns }: RealProgram): Run {
  function* call(...[args, into]: Parameters<Run>): Task<NDArray[]> {
    for (const [{ cell }, standIn] of standIns) standIn.cell.write(packArray(cell.read()));
    const results = yield* wait(run(args.map(packArray), into?.map(packArray)));
    for (const [target] of program.updates) {
      const standIn = standIns.get(target);
      if (standIn) target.cell.write(unpackArray(yield* wait(standIn.cell.fetch()), target.type));
    }
    return results.map((result, i) => unpackArray(result, program.outputs[i].type));
  }
  return (args, into) => settle(call(args, into));
}
