import {
  type Constant,
  type Executable,
  leavesOf,
  type NDArray,
  type Program,
  type SharedVariable,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Session } from "../device/session.ts";
import { type Plan, planGraph } from "../plan/plan.ts";
import { shapeOf } from "../tensors.ts";
import { Call, type Totals } from "./call.ts";
import { evaluate } from "./evaluate.ts";
import { DeviceResident, keep } from "./resident.ts";
import { fromFloats, type Value } from "./transfer.ts";

function residentValue({ cell: { resident } }: SharedVariable, session: Session): Value | undefined {
  return resident instanceof DeviceResident && resident.home === session ? resident.value : undefined;
}

/** A static program, planned once and run on whichever device is current. */
export class GpuExecutable implements Executable<true> {
  /** The most that a call has held so far. */
  bytes = 0;
  readonly #program: Program;
  readonly #plan: Plan;
  readonly #used: ReadonlySet<Variable>;
  readonly #findSession: () => Promise<Session>;
  readonly #totals: Totals;
  /** The device that holds the constants. */
  #session: Session | undefined;
  #constants = new Map<Constant, Value>();
  #releases: (() => void)[] = [];

  constructor(program: Program, findSession: () => Promise<Session>, totals: Totals) {
    this.#program = program;
    this.#plan = planGraph([...program.inputs, ...program.shared], program.results);
    this.#used = new Set(leavesOf(program.results));
    this.#findSession = findSession;
    this.#totals = totals;
  }

  async run(args: readonly NDArray[]): Promise<NDArray[]> {
    const { inputs, outputs, shared, updates } = this.#program;
    const session = await this.#findSession();
    if (session !== this.#session) this.dispose();
    this.#session = session;
    const arriving = new Map<Variable, NDArray>(inputs.map((input, i) => [input, args[i]]));
    for (const variable of shared) {
      if (this.#used.has(variable) && !residentValue(variable, session))
        arriving.set(variable, await variable.cell.fetch());
    }

    const call = new Call(session, this.#constants, this.#totals);
    const place = (variable: Variable): Value | undefined => {
      if (!this.#used.has(variable)) return undefined;
      const array = arriving.get(variable);
      if (!array) return call.hold(residentValue(variable as SharedVariable, session) as Value);
      return call.upload(array, variable.name === undefined ? `an operand, ${array},` : `"${variable.name}"`);
    };
    try {
      const { given, results, contents } = await session.attempt(async () => {
        const given = this.#plan.inputs.map(place);
        const results = await evaluate(this.#plan, given, call);
        const contents = await call.read(results.slice(0, outputs.length).map(({ buffer }) => buffer));
        return { given, results, contents };
      });

      // Nothing below can fail, and nothing above has changed a shared variable.
      for (const [i, variable] of shared.entries()) {
        const array = arriving.get(variable);
        if (!array) continue;
        this.#settle(variable, given[inputs.length + i] as Value, session);
        variable.cell.cache(array);
      }
      for (const [i, [target]] of updates.entries()) this.#settle(target, results[outputs.length + i], session);
      this.#keepConstants(call);
      this.bytes = Math.max(this.bytes, call.peakBytes);
      return outputs.map((output, i) => fromFloats(contents[i], output.type.dtype, shapeOf(output)));
    } finally {
      call.end();
    }
  }

  #settle(variable: SharedVariable, value: Value, session: Session): void {
    variable.cell.moveTo(new DeviceResident(session, value, variable.type.dtype, shapeOf(variable), this.#totals));
  }

  #keepConstants({ session, constants }: Call): void {
    for (const [constant, value] of constants) {
      if (!this.#constants.has(constant)) this.#releases.push(keep(session, value, this));
    }
    this.#constants = constants;
  }

  dispose(): void {
    for (const release of this.#releases) release();
    this.#releases = [];
    this.#constants = new Map();
  }
}
