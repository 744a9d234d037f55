import { GraphError, param, ValueError } from "@tensorloom/ir/internal";
import { readIfPresent, writeAtomically } from "#disk";
import { aFunction, aPath, isRecord, readSettings, within } from "../core/settings.ts";
import { type Arguments, Graph } from "../graph/graph.ts";
import { packCheckpoint, restoreCheckpoint } from "../storage/checkpoint.ts";
import type { Batches } from "./minibatch.ts";
import { plotLosses } from "./plot.ts";
import { type LossStatistics, statisticsOf } from "./statistics.ts";

/** How long training may keep the thread before timers, signals and a page get their turn. */
const TURN_MS = 100;

export interface DriverSettings {
  /** It must have a loss. */
  readonly graph: Graph<boolean>;
  /** A file that `fit` resumes from if it exists, and replaces as it goes. */
  readonly checkpoint?: string;
  /** Takes each line of progress. `console.log` by default. */
  readonly log?: (line: string) => void;
}

export type Source = Batches<Arguments> | Iterable<Arguments> | AsyncIterable<Arguments>;

export interface FitOptions {
  /** Batches, with keys that name the graph's inputs. */
  readonly source: Source;
  /** The other inputs, or a function from the iteration to them. */
  readonly hyperparams?: Arguments | ((iteration: number) => Arguments);
  /** The number of iterations in all, those before a resume included. By default it runs until the source ends. */
  readonly maxIter?: number;
  /** Iterations between lines of progress: 50 by default, and 0 for no such lines. */
  readonly printFreq?: number;
  /** Iterations between checkpoints: 250 by default. There is also one at the end. */
  readonly saveFreq?: number;
  /** A loss above this is divergence, as a loss that is not finite always is. */
  readonly maxLoss?: number;
  /** Ends the run, with a checkpoint, after the current iteration. */
  readonly signal?: AbortSignal;
}

export interface FitResult {
  /** "finished" at `maxIter`, "exhausted" at the end of the source, "stopped" by the signal, or "diverged". */
  readonly status: "finished" | "exhausted" | "stopped" | "diverged";
  readonly iterations: number;
}

const aSource = param.spec(
  "an iterable of batches",
  (value) => Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value),
);
const someHyperparams = param.spec("an object or a function", (value) => isRecord(value) || aFunction.accepts(value));

/** Trains a graph, with progress, statistics and checkpoints. */
export class Driver {
  readonly graph: Graph<boolean>;
  readonly #loss: string;
  readonly #checkpoint: string | undefined;
  readonly #log: (line: string) => void;
  #losses: number[] = [];
  #hasStarted = false;
  /** Batches that an earlier process trained on, and that a source with no `skip` has yet to give again. */
  #replayed = 0;

  constructor(settings: DriverSettings) {
    const { graph, checkpoint, log } = readSettings("Driver", settings, {
      graph: param.spec("a Graph", (value) => value instanceof Graph),
      checkpoint: [aPath, undefined],
      log: [aFunction, console.log],
    });
    if (!graph.loss) throw new GraphError(`${graph.name} has no loss to train on`);
    this.graph = graph;
    this.#loss = graph.loss.name;
    this.#checkpoint = checkpoint;
    this.#log = log;
  }

  /** The loss at each iteration so far, those before a resume included. */
  get losses(): readonly number[] {
    return this.#losses;
  }

  /** Of all the losses, or of the `last` so many. */
  statistics(options: { readonly last?: number } = {}): LossStatistics {
    const { last } = readSettings("statistics", options, { last: [param.positive, Infinity] });
    return statisticsOf(this.#losses.slice(-last));
  }

  /** The loss by iteration, as the text of an SVG picture. */
  plot(): string {
    return plotLosses(this.graph.name, this.#losses);
  }

  /** Calls the graph on one batch after another. Calling it again goes on from where it ended. */
  async fit(options: FitOptions): Promise<FitResult> {
    const settings = readSettings("fit", options, {
      source: aSource,
      hyperparams: [someHyperparams, {}],
      maxIter: [param.natural, Infinity],
      printFreq: [param.natural, 50],
      saveFreq: [param.positive, 250],
      maxLoss: [param.number, Infinity],
      signal: [param.spec("an AbortSignal", (value) => value instanceof AbortSignal), undefined],
    });
    if (!this.#hasStarted) await this.#resume();
    this.#hasStarted = true;
    const ended = await this.#train(settings);
    const status = ended === "diverged" || (await this.#save()) ? ended : "diverged";
    const iterations = this.#losses.length;
    if (status === "diverged")
      this.#report(`stopped after ${iterations} iterations: training diverged, with a loss of ${this.#losses.at(-1)}`);
    return { status, iterations };
  }

  async #train(settings: Required<FitOptions>): Promise<FitResult["status"]> {
    const { source, maxIter, printFreq, saveFreq, maxLoss, signal } = settings;
    const losses = this.#losses;
    if (losses.length >= maxIter) return "finished";
    if ("skip" in source) this.#replayed = 0;
    let turnEnds = performance.now() + TURN_MS;
    for await (const batch of keptOpen("skip" in source ? source.skip(losses.length) : source)) {
      if (this.#replayed) {
        this.#replayed--;
        continue;
      }
      const iteration = losses.length;
      const loss = (await this.graph.call(argumentsAt(iteration, batch, settings)))[this.#loss].item();
      const done = losses.push(loss);
      if (!Number.isFinite(loss) || loss > maxLoss) return "diverged";
      if (printFreq && (iteration % printFreq === 0 || done === maxIter)) {
        const progress = `${done === maxIter ? done : iteration}${maxIter < Infinity ? ` / ${maxIter}` : ""}`;
        this.#report(`${progress}: ${loss.toFixed(4)}`);
      }
      if (done === maxIter) return "finished";
      if (done % saveFreq === 0 && !(await this.#save())) return "diverged";
      if (performance.now() > turnEnds) {
        await new Promise((resolve) => setTimeout(resolve));
        turnEnds = performance.now() + TURN_MS;
      }
      if (signal?.aborted) return "stopped";
    }
    if (!this.#replayed) return "exhausted";
    const read = losses.length - this.#replayed;
    this.#replayed = losses.length;
    throw new ValueError(`the checkpoint is at iteration ${losses.length}, but the source has ${read} batches`);
  }

  async #resume(): Promise<void> {
    const path = this.#checkpoint;
    const bytes = path && (await readIfPresent(path));
    if (!bytes) return;
    this.#losses = within(path, () => restoreCheckpoint(this.graph, bytes));
    this.#report(`resumed from ${path} at iteration ${this.#losses.length}`);
    this.#replayed = this.#losses.length;
  }

  /** Gives false, and writes nothing, if the state is no longer finite. */
  async #save(): Promise<boolean> {
    if (!this.#checkpoint) return true;
    const bytes = await packCheckpoint(this.graph, this.#losses);
    if (bytes) await writeAtomically(this.#checkpoint, bytes);
    return bytes !== undefined;
  }

  #report(text: string): void {
    this.#log(`[${new Date().toTimeString().slice(0, 8)}] ${text}`);
  }
}

/** Leaving a loop would close a generator, which a later `fit` may want to go on with. */
function keptOpen(source: Source): AsyncIterable<Arguments> {
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  return { [Symbol.asyncIterator]: () => ({ next: async () => iterator.next() }) };
}

function argumentsAt(iteration: number, batch: Arguments, { hyperparams }: Required<FitOptions>): Arguments {
  if (!isRecord(batch)) throw new ValueError(`batch ${iteration} is not an object of inputs by name`);
  const constants = typeof hyperparams === "function" ? hyperparams(iteration) : hyperparams;
  const clash = Object.keys(constants).find((name) => Object.hasOwn(batch, name));
  if (clash) throw new ValueError(`${clash} is both in the batch and in hyperparams`);
  return { ...batch, ...constants };
}
