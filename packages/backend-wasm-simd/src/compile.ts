import type { Cell, NDArray, Program, Shape, TensorType } from "@tensorloom/ir/internal";
import { Allocator } from "./allocator.ts";
import { BlockBuilder, type ProgramContext } from "./block-builder.ts";
import { Driver, type Failure } from "./kernels/driver.ts";
import { placeBuffers } from "./plan/memory.ts";
import { Buffer, byteSize, denseView, eachBuffer, type View } from "./plan/view.ts";
import { translate } from "./translate/index.ts";
import { type Target, Unit } from "./unit.ts";

/** Where an argument or a result lies in the frame. */
export interface Port {
  readonly type: TensorType;
  readonly offset: number;
}

/** A program as a WebAssembly module, whose `main(frame)` does a whole call. */
export interface Compiled {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly frameBytes: number;
  /** About how long its parallel jobs take on one thread; 0 if it has none. */
  readonly parallelCycles: number;
  /** `undefined` for an input that nothing reads. */
  readonly inputs: readonly (Port | undefined)[];
  readonly outputs: readonly Port[];
  /** What stays in memory between calls. The frame starts with a table of their addresses. */
  readonly residents: readonly (Cell | NDArray)[];
  readonly updated: readonly Cell[];
  readonly failures: readonly Failure[];
}

/** Translates, fuses, places and emits a static program. */
export function compile(program: Program, target: Target): Compiled {
  const residents = new Map<Cell | NDArray, View>();
  const resident = (source: Cell | NDArray, { dtype, shape }: TensorType | NDArray): View => {
    const buffer = new Buffer(byteSize(dtype, shape as Shape), { slot: residents.size });
    if (!residents.has(source)) residents.set(source, denseView(dtype, shape as Shape, buffer));
    return residents.get(source) as View;
  };
  const context: ProgramContext = { target, translate, constant: (value) => resident(value, value) };

  const builder = new BlockBuilder(context);
  const args = program.inputs.map(({ type }) => builder.allocate(type.dtype, type.shape as Shape));
  for (const [i, input] of program.inputs.entries()) builder.bind(input, args[i]);
  for (const variable of program.shared) builder.bind(variable, resident(variable.cell, variable.type));
  const results = builder.evaluate(program.outputs).map((view) => builder.claim(view));
  // The last node of each update comes after all else, so that it can overwrite the old value.
  const newValues = program.updates.map(([, value]) => value);
  builder.evaluate(newValues.flatMap((value) => value.owner?.inputs ?? []));
  const updates = builder.evaluate(newValues);
  const block = builder.finish(
    program.updates.map(([{ cell, type }], i) => [resident(cell, type), updates[i]]),
    results,
  );

  const used = new Set([...results, ...block.commits.map(({ source }) => source)]);
  for (const { reads } of block.steps) for (const view of reads) eachBuffer(view, (buffer) => used.add(buffer));
  const inputs = args.map(({ buffer }) => (used.has(buffer as Buffer) ? buffer : undefined));
  const frame = new Allocator(4 * residents.size);
  placeBuffers(
    block,
    frame,
    inputs.filter((buffer) => buffer !== undefined),
  );

  const unit = new Unit(target);
  const failures: Failure[] = [];
  unit.export(
    "main",
    unit.procedure(1, (f, [start]) => new Driver(unit, f, start, failures).run(block)),
  );
  return {
    bytes: unit.encode(),
    frameBytes: frame.peak,
    parallelCycles: unit.parallelCycles,
    inputs: inputs.map((buffer, i) => buffer && { type: program.inputs[i].type, offset: buffer.root.offset }),
    outputs: results.map((buffer, i) => ({ type: program.outputs[i].type, offset: buffer.root.offset })),
    residents: [...residents.keys()],
    updated: program.updates.map(([{ cell }]) => cell),
    failures,
  };
}
