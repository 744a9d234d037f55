import type { Cell, DType, NDArray, Occasion, Program, Variable } from "@tensorloom/ir/internal";
import { type Printer, type Target, Unit } from "./code/index.ts";
import { Driver } from "./emit/driver.ts";
import { Layout, type Port } from "./emit/layout.ts";
import { Interner } from "./lower/index.ts";
import { Frame } from "./memory/frame.ts";
import { placeBuffers } from "./memory/placement.ts";
import { BlockBuilder } from "./plan/block-builder.ts";
import { Assumptions, Scope } from "./shapes/index.ts";
import { eq, levelOf, type Size } from "./sizes/index.ts";
import {
  type Block,
  Buffer,
  byteSize,
  denseView,
  type Failure,
  type Sizes,
  type Step,
  type View,
} from "./steps/index.ts";
import { ruleFor, Walk } from "./translate/index.ts";

/** A value that stays in memory between calls. */
export interface Resident {
  readonly source: Cell | NDArray;
  /** The entry of the frame's table that must hold its address. */
  readonly entry: number;
}

/** A program as steps whose buffers have their places. */
export interface Plan {
  readonly block: Block;
  readonly frame: Frame;
  readonly assumptions: Assumptions;
  readonly residents: readonly Resident[];
  readonly inputs: readonly (Port | undefined)[];
  /** The program's outputs, then the new values of `resized`. */
  readonly outputs: readonly Port[];
  /** The shared variables that a call overwrites, and those to which it gives values of other shapes. */
  readonly updated: readonly Cell[];
  readonly resized: readonly Cell[];
}

/** What a runtime needs to call a program's code. */
export interface Generated extends Pick<Plan, "residents" | "updated" | "resized"> {
  /** The printer's number for `main(frame)`, which does a whole call. */
  readonly main: number;
  readonly layout: Layout;
  readonly failures: readonly Failure[];
  /** The entry of the frame's table at which a failure's details start. */
  readonly details: number;
  /** The step that each timer stands for. */
  readonly timed: readonly Step[] | undefined;
}

/** Infers the sizes of a whole program. Gives also which of its updates keep their variables' shapes. */
function inferSizes(program: Program, occasion: Occasion | undefined): { scope: Scope; keepsShape: boolean[] } {
  const assumptions = new Assumptions();
  const scope = new Scope(assumptions);
  // Of two equal sizes the older stands for both, and a shared variable's is the likelier to be pinned.
  for (const [i, leaf] of [...[...program.inputs, ...program.shared].entries()].reverse()) {
    if (occasion) scope.enter(leaf, assumptions.open(i, leaf.type.shape, occasion.shapes[i], occasion.varies[i]));
  }
  scope.infer(program.nodes);
  const keepsShape = program.updates.map(([target, value]) =>
    target.type.shape.every((_, axis) => {
      const [old, next] = [target, value].map((variable) => scope.shapeOf(variable)[axis]);
      return levelOf(eq(old, next)) === 0 && assumptions.decideEqual(old, next);
    }),
  );
  return { scope, keepsShape };
}

/**
 * Translates, fuses and places a program. With no `occasion`, its types must have every size.
 * Throws `Unplannable` if its sizes cannot be left open.
 */
export function plan(program: Program, target: Target, occasion?: Occasion): Plan {
  const { scope, keepsShape } = inferSizes(program, occasion);
  const { assumptions } = scope;
  const frame = new Frame(assumptions.pin);
  const residents = new Map<Cell | NDArray, View>();
  const resident = (source: Cell | NDArray, dtype: DType, shape: Sizes): View => {
    if (!residents.has(source)) {
      const buffer = new Buffer(byteSize(dtype, shape), undefined);
      buffer.place = { entry: frame.addEntries() };
      residents.set(source, denseView(dtype, shape, buffer));
    }
    return residents.get(source) as View;
  };
  const constant = (value: NDArray): View => resident(value, value.dtype, value.shape);
  const builder = new BlockBuilder({ target, pin: assumptions.pin, constant, kernels: new Interner() });
  const walk = new Walk(builder, scope, ruleFor);

  const args = program.inputs.map((input) => builder.allocate(input.type.dtype, scope.shapeOf(input)));
  for (const [i, input] of program.inputs.entries()) walk.bind(input, args[i]);
  for (const each of program.shared) walk.bind(each, resident(each.cell, each.type.dtype, scope.shapeOf(each)));
  const overwriting = program.updates.filter((_, i) => keepsShape[i]);
  const resizing = program.updates.filter((_, i) => !keepsShape[i]);
  const wanted = [...program.outputs, ...resizing.map(([, value]) => value)];
  const results = walk.evaluate(wanted).map((view) => builder.claim(view));
  // A formula on measured sizes may wrap around in int64, so the caller is told its value.
  const reported = (size: Size): Size => (levelOf(size) > 0 ? walk.measured(builder.scalar("int64", size)) : size);
  const shapes = wanted.map((variable) => scope.shapeOf(variable).map(reported));
  // The last node of each update comes after all else, so that it can overwrite the old value.
  const newValues = overwriting.map(([, value]) => value);
  walk.evaluate(newValues.flatMap((value) => value.owner?.inputs ?? []));
  const updates = walk.evaluate(newValues);
  const unplaced = builder.finish(overwriting.map(([{ cell }], i) => [residents.get(cell) as View, updates[i]]));

  const used = new Set([...results, ...unplaced.commits.map(({ source }) => source)]);
  for (const { reads } of unplaced.steps) for (const buffer of reads) used.add(buffer);
  const given = args.map(({ buffer }) => buffer as Buffer);
  const block = placeBuffers(unplaced, frame, { inputs: given.filter((buffer) => used.has(buffer)), outputs: results });
  const portOf = ({ type }: Variable, shape: Sizes, { root }: Buffer): Port => ({
    dtype: type.dtype,
    shape: shape.map(assumptions.pin),
    place: root.place,
  });
  return {
    block,
    frame,
    assumptions,
    residents: Array.from(residents, ([source, { buffer }]) => ({ source, ...(buffer?.place as { entry: number }) })),
    inputs: given.map((buffer, i) => (used.has(buffer) ? portOf(program.inputs[i], args[i].shape, buffer) : undefined)),
    outputs: results.map((buffer, i) => portOf(wanted[i], shapes[i], buffer)),
    updated: overwriting.map(([{ cell }]) => cell),
    resized: resizing.map(([{ cell }]) => cell),
  };
}

/** Writes a plan's functions to a printer. If `isTimed`, the code calls `lap` after each kernel. */
export function emit(planned: Plan, target: Target, printer: Printer, isTimed = false): Generated {
  const { block, frame, assumptions, inputs, outputs, residents, updated, resized } = planned;
  const driver = new Driver(new Unit(target, printer), frame, assumptions.pin, isTimed);
  const main = driver.define(block).id;
  const conditions = [...new Set(Array.from(assumptions.conditions, assumptions.pin))].filter((each) => each !== 1);
  const layout = new Layout(frame, { axes: assumptions.axes, conditions, inputs, outputs });
  const { failures, details, timed } = driver;
  return { main, layout, failures, details, timed, residents, updated, resized };
}
