// The least runtime that generated code needs, as a backend over the interpreter.
import { emit, errorOf, GENERATED_OPS, plan, Unplannable } from "@tensorloom/codegen";
import {
  Cell,
  compileAlsoOpen,
  DTYPE_GROUPS,
  DTYPE_INFO,
  elementCount,
  isBuiltIn,
  NDArray,
  opsWith,
} from "@tensorloom/ir/internal";
import { Interpreter } from "./interpreter.ts";

/** The steps of a block, and of the blocks within those. */
export const stepsIn = ({ steps }) => steps.flatMap((step) => [step, ...(step.blocks ?? []).flatMap(stepsIn)]);

function call(interpreter, generated, layout, args) {
  const { memory, imports } = interpreter;
  const borrowed = new Set();
  const allocate = (length) => {
    const address = memory.allocate(length);
    borrowed.add(address);
    return address;
  };
  const get = (address) => memory.read(address, BigInt64Array, 1)[0];
  const put = (address, value) => memory.write(address, BigInt64Array.of(value));
  const arrayAt = (address, dtype, shape) =>
    new NDArray(dtype, shape, memory.read(address, DTYPE_INFO[dtype].storage, elementCount(shape)));

  const frame = allocate(layout.frameBytes);
  const inFrame = (distance) => frame + BigInt(distance);
  const entryAt = (entry) => inFrame(generated.layout.positionOf(entry));
  const addressOf = (port) => ("offset" in port ? inFrame(port.offset) : get(inFrame(port.addressAt)));
  const homes = new Map();
  for (const { source, entry } of generated.residents) {
    const { dtype, shape, data } = source instanceof Cell ? source.read() : source;
    const address = allocate(Math.max(data.byteLength, 8));
    memory.write(address, data);
    put(entryAt(entry), address);
    homes.set(source, () => arrayAt(address, dtype, shape));
  }
  for (const { at, value } of layout.numbers) put(inFrame(at), BigInt(value));
  for (const { at, value } of layout.addresses) put(inFrame(at), inFrame(value));
  for (const [i, port] of layout.inputs.entries()) if (port) memory.write(addressOf(port), args[i].data);

  imports.fail = (site) => {
    const failure = generated.failures[site];
    throw errorOf(failure, [...memory.read(entryAt(generated.details), BigInt64Array, failure.detailCount)]);
  };
  imports.grow = (entry, bytes, keeps) => {
    const address = allocate(bytes);
    if (keeps) memory.write(address, memory.at(get(entry), Number(get(entry + 8n))));
    if (get(entry + 8n) > 0n) memory.free(get(entry));
    put(entry, address);
    put(entry + 8n, BigInt(bytes));
  };
  try {
    interpreter.call(generated.main, frame);
    const ports = layout.outputs ?? layout.outputsAfter((at) => Number(get(inFrame(at))));
    const results = ports.map((port) => arrayAt(addressOf(port), port.dtype, port.shape));
    for (const cell of generated.updated) cell.write(homes.get(cell)());
    for (const cell of generated.resized.toReversed()) cell.write(results.pop());
    return results;
  } finally {
    for (const address of borrowed) memory.free(address);
  }
}

/** A backend for a target with 8-byte pointers. The kinds of step that it plans, and all that it runs, are added to `seen`. */
export function interpreting(target, seen = new Set()) {
  const codeOf = (program, occasion) => {
    const planned = plan(program, target, occasion);
    for (const { kind } of stepsIn(planned.block)) seen.add(`${kind} step`);
    const interpreter = new Interpreter(target, seen);
    const generated = emit(planned, target, interpreter);
    const dispose = () => {};
    const forShapes = (shapes) => {
      const layout = generated.layout.forShapes(shapes);
      return layout && { bytes: layout.frameBytes, run: (args) => call(interpreter, generated, layout, args), dispose };
    };
    return { forShapes, dispose };
  };
  const dtypes = DTYPE_GROUPS.real;
  const backend = {
    name: "interpreter",
    capabilities: {
      async: false,
      dtypes,
      ops: opsWith(GENERATED_OPS, dtypes),
      keepsNonFinite: true,
      supports: ({ op }) => (!isBuiltIn(op.def) && op.def.kernels?.interpreter) || undefined,
    },
    compile: (program) => codeOf(program).forShapes([]),
  };
  compileAlsoOpen(backend, (program, occasion) => {
    try {
      return codeOf(program, occasion);
    } catch (error) {
      if (error instanceof Unplannable) return undefined;
      throw error;
    }
  });
  return backend;
}
