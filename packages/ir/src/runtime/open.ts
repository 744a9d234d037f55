import { type NDArray, type Shape, sameShape } from "../arrays/ndarray.ts";
import type { Executable } from "../backend/contract.ts";
import { isExpectedToVary, type KernelTimer, type OpenCode, type OpenCompiler } from "../backend/open.ts";
import type { Program } from "../graph/program.ts";
import { type CompileLog, FIRST_CALL } from "./compiles.ts";
import type { Run } from "./linker.ts";

/** A program needs more than two only for other ways of broadcasting, or for other outcomes of its tests on sizes. */
const CODES_KEPT = 32;
/** A prime. */
const SHAPES_KEPT = 251;

const OTHER_CONDITIONS = "the shapes broadcast in a new way, or a test on sizes came out otherwise";

/** What runs the calls of one set of shapes. With no executable, they are bound to their sizes. */
interface Readied {
  readonly shapes: readonly Shape[];
  readonly executable: Executable<false> | undefined;
}

interface Reporting {
  readonly compiles: CompileLog;
  /** Why some of the program's sizes must be built in, if any must. */
  readonly fixedFor: string | undefined;
  readonly timeKernel: KernelTimer | undefined;
}

/**
 * Runs a lowered program on code that takes sizes as values. The first call's sizes are built into its code, which makes
 * that fast. An axis whose size is seen to change is read at run time from then on.
 */
export class OpenProgram {
  readonly #program: Program;
  readonly #compile: OpenCompiler;
  /** Runs a call for which no open code can be made. It also throws the error for shapes that do not fit. */
  readonly #bound: Run;
  readonly #reporting: Reporting;
  /** From the oldest, which has the most sizes built in. */
  readonly #codes: OpenCode[] = [];
  /** By leaf and axis, the size that it has always had, or `undefined` if it has varied. */
  #steady: (number | undefined)[][] | undefined;
  /** By a hash of their shapes. Laying out a frame is cheap, but a small call is cheaper still. */
  readonly #recent = new Map<number, Readied>();
  #last: Readied | undefined;

  constructor(program: Program, compile: OpenCompiler, bound: Run, reporting: Reporting) {
    this.#program = program;
    this.#compile = compile;
    this.#bound = bound;
    this.#reporting = reporting;
  }

  run(args: readonly NDArray[], into?: readonly (NDArray | undefined)[]): ReturnType<Run> {
    if (!this.#last || !this.#fits(this.#last, args)) this.#last = this.#readied(args);
    const { executable } = this.#last;
    return executable ? executable.run(args, into) : this.#bound(args, into);
  }

  #fits({ shapes }: Readied, args: readonly NDArray[]): boolean {
    const { shared } = this.#program;
    for (let i = 0; i < args.length; i++) if (!sameShape(args[i].shape, shapes[i])) return false;
    for (let i = 0; i < shared.length; i++) if (!sameShape(shared[i].cell.shape, shapes[args.length + i])) return false;
    return true;
  }

  #readied(args: readonly NDArray[]): Readied {
    let hash = 0;
    const mixIn = (shape: Shape): void => {
      for (const size of shape) hash = (hash * 31 + size) % SHAPES_KEPT;
    };
    for (const { shape } of args) mixIn(shape);
    for (const { cell } of this.#program.shared) mixIn(cell.shape);
    const recent = this.#recent.get(hash);
    if (recent && this.#fits(recent, args)) return recent;
    const shapes = [...args, ...this.#program.shared.map(({ cell }) => cell)].map(({ shape }) => [...shape]);
    const readied = { shapes, executable: this.#existing(shapes) ?? this.#compiled(shapes) };
    this.#reporting.compiles.uses(readied.executable);
    this.#recent.set(hash, readied);
    return readied;
  }

  #existing(shapes: readonly Shape[]): Executable<false> | undefined {
    for (const code of this.#codes) {
      const executable = code.forShapes(shapes);
      if (executable) return executable;
    }
    return undefined;
  }

  #compiled(shapes: readonly Shape[]): Executable<false> | undefined {
    const start = performance.now();
    const before = this.#steady ?? this.#expectedSteady(shapes);
    const steady = shapes.map((shape, i) => shape.map((size, axis) => (before[i][axis] === size ? size : undefined)));
    const varies = steady.map((sizes) => sizes.map((size) => size === undefined));
    const code = this.#compile(this.#program, { shapes, varies, timeKernel: this.#reporting.timeKernel });
    if (!code) return undefined;
    this.#reporting.compiles.add(this.#causeOf(shapes), start);
    this.#steady = steady;
    this.#codes.push(code);
    if (this.#codes.length > CODES_KEPT) {
      this.#codes.shift()?.dispose();
      this.#recent.clear();
    }
    return code.forShapes(shapes);
  }

  /** A size of 1 is built in even where it may vary: it is mostly a batch of one, for which code is much simpler. */
  #expectedSteady(shapes: readonly Shape[]): (number | undefined)[][] {
    const { inputs } = this.#program;
    return shapes.map((shape, i) =>
      shape.map((size, axis) => {
        const isOpen = i < inputs.length && isExpectedToVary(inputs[i]) && inputs[i].type.shape[axis] === null;
        return isOpen && size !== 1 ? undefined : size;
      }),
    );
  }

  #causeOf(shapes: readonly Shape[]): string {
    if (!this.#steady) return FIRST_CALL;
    const leaves = [...this.#program.inputs, ...this.#program.shared];
    const changes = this.#steady.flatMap((sizes, i) =>
      sizes.flatMap((size, axis) => {
        const name = leaves[i].name === undefined ? `value ${i}` : JSON.stringify(leaves[i].name);
        return size === undefined || size === shapes[i][axis]
          ? []
          : [`axis ${axis} of ${name} went from ${size} to ${shapes[i][axis]}`];
      }),
    );
    const { fixedFor } = this.#reporting;
    if (changes.length === 0) return fixedFor ? `new sizes; ${fixedFor}` : OTHER_CONDITIONS;
    const more = changes.length > 3 ? `, and ${changes.length - 3} more axes changed` : "";
    return `${changes.slice(0, 3).join(", ")}${more}; ${fixedFor ?? "such sizes are now read at run time"}`;
  }
}
