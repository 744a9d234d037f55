import type { NDArray } from "../arrays/ndarray.ts";
import { type Capabilities, claims } from "../backend/contract.ts";
import { isOp } from "../catalog/ops.ts";
import type { Apply } from "../graph/apply.ts";
import { Program, type Update } from "../graph/program.ts";
import { isShared } from "../graph/shared.ts";
import { leavesOf, rebuild, toposort } from "../graph/traverse.ts";
import { TensorType } from "../graph/type.ts";
import { isConstant, Variable } from "../graph/variable.ts";
import { allNodes } from "../passes/expand.ts";
import type { Run } from "./linker.ts";
import { constantBuffers, unshare } from "./results.ts";
import { type Step, settle, type Task, wait } from "./task.ts";

/** A stretch of a program that the backend runs, and the nodes that the host runs after it. */
interface Segment {
  readonly takes: readonly Variable[];
  readonly gives: readonly Variable[];
  readonly run: Run | undefined;
  readonly hostNodes: readonly Apply[];
  /** What the host must still hold afterwards. */
  readonly live: readonly Variable[];
}

/** Who runs the parts of a program. */
export interface Workers {
  readonly capabilities: Capabilities;
  compiled(segment: Program): Run;
  onHost(node: Apply): Step;
}

const isTensor = ({ type }: Variable): boolean => type instanceof TensorType;

/** Whether the backend can run the node and all that is within it. */
function isCompiled(node: Apply, capabilities: Capabilities): boolean {
  return allNodes([node]).every(
    (each) => claims(capabilities, each) && [...each.inputs, ...each.outputs].every(isTensor),
  );
}

/** Whether some of a program must run on the host. */
export function needsHost({ nodes, inputs, shared, results }: Program, capabilities: Capabilities): boolean {
  const isClaimed = allNodes(nodes).every((node) => claims(capabilities, node));
  return !isClaimed || ![...inputs, ...shared, ...results].every(isTensor);
}

/** Cuts a program at the nodes that only the host can run. The cuts do not depend on sizes, so they are made once. */
class Splitter {
  readonly #program: Program;
  readonly #workers: Workers;
  /** What the host holds at this point, apart from constants and shared values. */
  readonly #held: Set<Variable>;

  constructor(program: Program, workers: Workers) {
    this.#program = program;
    this.#workers = workers;
    this.#held = new Set(program.inputs);
  }

  /** The host's nodes that wait for no other of the host's. */
  #readyHostNodes(): Apply[] {
    const waiting = new Set<Apply | undefined>();
    const ready: Apply[] = [];
    for (const node of toposort(this.#program.results, this.#held)) {
      if (node.inputs.some((input) => waiting.has(input.owner))) waiting.add(node);
      else if (!isCompiled(node, this.#workers.capabilities)) {
        waiting.add(node);
        ready.push(node);
      }
    }
    return ready;
  }

  #compiled(wanted: readonly Variable[], updates: readonly Update[]): Pick<Segment, "takes" | "gives" | "run"> {
    const gives = [...new Set(wanted)].filter((variable) => variable.owner && !this.#held.has(variable));
    const results = [...gives, ...updates.map(([, value]) => value)];
    if (results.length === 0) return { takes: [], gives, run: undefined };
    const takes = leavesOf(results, this.#held).filter((leaf) => this.#held.has(leaf));
    const inputs = takes.map(({ type, name }) => new Variable(type, name));
    const rebuilt = rebuild(
      results,
      takes.map((variable, i) => [variable, inputs[i]]),
    );
    const segment = new Program({
      name: this.#program.name,
      inputs,
      outputs: rebuilt.slice(0, gives.length),
      updates: updates.map(([target], i): Update => [target, rebuilt[gives.length + i]]),
    });
    return { takes, gives, run: this.#workers.compiled(segment) };
  }

  /** Computes only what these nodes wait for; the rest is better compiled together with what follows. */
  #upTo(hostNodes: readonly Apply[]): Segment {
    const held = this.#held;
    const demanded = hostNodes.flatMap((node) => node.inputs);
    // A size is read off its tensor again, since as a mere number it would say nothing of other shapes.
    const computed = toposort(demanded, held).filter((node) => !isOp(node, "dim"));
    const done = new Set([...held, ...[...computed, ...hostNodes].flatMap((node) => node.outputs)]);
    const live = leavesOf(this.#program.results, done).filter((leaf) => done.has(leaf));
    const wanted = [...demanded, ...live.filter(({ owner }) => !hostNodes.includes(owner as Apply))];
    const segment = { ...this.#compiled(wanted, []), hostNodes, live };
    held.clear();
    for (const variable of live) held.add(variable);
    return segment;
  }

  segments(hostUpdates: readonly Update[]): Segment[] {
    const { outputs, updates } = this.#program;
    const segments: Segment[] = [];
    for (let ready = this.#readyHostNodes(); ready.length; ready = this.#readyHostNodes())
      segments.push(this.#upTo(ready));
    const live = [...outputs, ...hostUpdates.map(([, value]) => value)];
    const own = updates.filter((update) => !hostUpdates.includes(update));
    return [...segments, { ...this.#compiled(live, own), hostNodes: [], live }];
  }
}

/** Runs a lowered program in segments, with the host's nodes between them. Updates come with the last. */
export function linkSplit(program: Program, workers: Workers): Run {
  const { inputs, outputs, updates } = program;
  const hostUpdates = updates.filter(([target]) => !isTensor(target));
  const segments = new Splitter(program, workers).segments(hostUpdates);
  const constants = constantBuffers(program);

  function* run(args: readonly NDArray[]): Task<NDArray[]> {
    let values = new Map(inputs.map((input, i) => [input, args[i]]));
    const borrowed = [...args];
    const read = (variable: Variable): NDArray => {
      if (isConstant(variable)) return variable.value;
      if (isShared(variable) && !values.has(variable)) {
        const value = variable.cell.read();
        values.set(variable, value);
        borrowed.push(value);
      }
      return values.get(variable) as NDArray;
    };
    for (const { takes, gives, run: compiled, hostNodes, live } of segments) {
      // The last segment makes the updates, and a shared variable that is returned gives its value from before them.
      for (const variable of live) if (isShared(variable)) read(variable);
      const results = compiled ? yield* wait(compiled(takes.map(read))) : [];
      for (const [i, variable] of gives.entries()) values.set(variable, results[i]);
      for (const node of hostNodes) {
        const produced = yield* wait(workers.onHost(node)(node.inputs.map(read)));
        for (const [i, output] of node.outputs.entries()) values.set(output, produced[i]);
      }
      values = new Map(live.map((variable) => [variable, read(variable)]));
    }
    const owned = unshare([...outputs, ...hostUpdates.map(([, value]) => value)].map(read), borrowed, constants);
    for (const [i, [target]] of hostUpdates.entries()) target.cell.write(owned[outputs.length + i]);
    return owned.slice(0, outputs.length);
  }
  return (args) => settle(run(args));
}
