import { BackendError, TensorloomError } from "@tensorloom/ir/internal";
import { ADVICE } from "#platform";
import type { BuiltKernel, Device, DeviceBuffer, GpuMode } from "./device.ts";
import { loadGpuJs } from "./gpu-js.ts";
import { Pool } from "./pool.ts";
import { WebGl2Device } from "./webgl2.ts";
import { WebGpuDevice } from "./webgpu.ts";

const KERNELS_KEPT = 1024;

const messageOf = (error: unknown): string => String((error as Error)?.message ?? error);

/** A device with its buffers and built kernels. All backends of one mode share it, until it is lost. */
export class Session {
  readonly device: Device;
  readonly pool: Pool;
  /** By source, in order of last use. */
  readonly #kernels = new Map<string, BuiltKernel<DeviceBuffer>>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(device: Device) {
    this.device = device;
    this.pool = new Pool(device);
  }

  async launch(source: string, operands: readonly DeviceBuffer[], result: DeviceBuffer): Promise<void> {
    const kernel = this.#kernels.get(source) ?? (await this.device.build(source, operands, result));
    this.#kernels.delete(source);
    this.#kernels.set(source, kernel);
    kernel.launch(operands, result);
    for (const [oldest, unused] of this.#kernels) {
      if (this.#kernels.size <= KERNELS_KEPT) break;
      this.#kernels.delete(oldest);
      unused.destroy();
    }
  }

  /** Runs `task` alone on the device. Whatever goes wrong there comes out as a `BackendError`. */
  attempt<T>(task: () => Promise<T>): Promise<T> {
    const outcome = this.#turn.then(() => this.#watch(task));
    this.#turn = outcome.catch(() => {});
    return outcome;
  }

  async #watch<T>(task: () => Promise<T>): Promise<T> {
    try {
      const result = await this.device.watch(task);
      if (this.device.isLost) throw new Error("the device was lost");
      return result;
    } catch (cause) {
      if (this.device.isLost) {
        throw new BackendError(
          "the GPU device was lost. The next call looks for a new one; shared variables whose values were only on " +
            "the lost device must be set again with setValue",
          { cause },
        );
      }
      if (cause instanceof TensorloomError) throw cause;
      this.pool.drain();
      throw new BackendError(`the GPU failed in ${this.device.mode} mode: ${messageOf(cause)}`, { cause });
    }
  }
}

const sessions = new Map<GpuMode, Session>();
/** Opening is done one request at a time, so that a mode never has two devices. */
let opening: Promise<unknown> = Promise.resolve();

async function open(modes: readonly GpuMode[]): Promise<Session> {
  const library = await loadGpuJs();
  const reasons: string[] = [];
  for (const mode of modes) {
    try {
      if (sessions.get(mode)?.device.isLost ?? true) {
        sessions.set(
          mode,
          new Session(mode === "webgpu" ? await WebGpuDevice.open(library) : new WebGl2Device(library)),
        );
      }
      return sessions.get(mode) as Session;
    } catch (error) {
      reasons.push(`${mode}: ${messageOf(error).split(/\. |\n/)[0]}`);
    }
  }
  throw new BackendError(`found no GPU (${reasons.join("; ")}); ${ADVICE}`);
}

/** What backends that name no mode use. */
let preferred: Session | undefined;

/** The session of a mode, or of the best one available. It is opened on first use, and again after a loss. */
export async function sessionFor(mode: GpuMode | undefined): Promise<Session> {
  const known = mode ? sessions.get(mode) : preferred;
  if (known && !known.device.isLost) return known;
  const opened = opening.then(() => open(mode ? [mode] : ["webgpu", "webgl2"]));
  opening = opened.catch(() => {});
  const session = await opened;
  if (!mode) preferred = session;
  return session;
}
