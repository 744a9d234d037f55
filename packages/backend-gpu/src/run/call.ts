import { BackendError, type Constant, type NDArray } from "@tensorloom/ir/internal";
import type { DeviceBuffer } from "../device/device.ts";
import type { Session } from "../device/session.ts";
import { GPU_LIMITS } from "../limits.ts";
import { rangeOfArray, toFloats, type Value } from "./transfer.ts";

/** The work that a backend has given its device. */
export interface GpuCounters {
  /** Kernels launched. */
  readonly dispatches: number;
  /** Copies within the device: the rows that loops read and emit. */
  readonly copies: number;
  /** The times that the host waited for values. */
  readonly readbacks: number;
  /** Of tensors. The few bytes of a launch's own settings are not counted. */
  readonly bytesUploaded: number;
  readonly bytesDownloaded: number;
  /** Buffers for tensors that were made and not reused. */
  readonly allocations: number;
}

export type Totals = { -readonly [K in keyof GpuCounters]: number };

/** A measurement that is on its way. `judge` throws if it shows a fault. */
interface Verdict {
  readonly buffer: DeviceBuffer;
  judge(measured: Float32Array): void;
}

/** Bounds both the buffers that verdicts hold, and how long a loop runs on after a fault. */
const MOST_PENDING_VERDICTS = 128;

/** One call's use of a device. What it still holds at the end, however that comes, is released. */
export class Call {
  readonly session: Session;
  /** The constants on the device: those of earlier calls, and those that this one adds. */
  readonly constants: Map<Constant, Value>;
  readonly #totals: Totals;
  readonly #held = new Map<DeviceBuffer, number>();
  #verdicts: Verdict[] = [];
  #bytes = 0;
  /** The most bytes held at once. */
  peakBytes = 0;

  constructor(session: Session, constants: ReadonlyMap<Constant, Value>, totals: Totals) {
    this.session = session;
    this.constants = new Map(constants);
    this.#totals = totals;
  }

  /** A buffer with any contents, held once. An empty tensor has one of length 1. */
  allocate(count: number): DeviceBuffer {
    if (count > GPU_LIMITS.elements) {
      throw new BackendError(`the gpu backend would need ${count} elements in one buffer, more than limits.elements`);
    }
    const { pool } = this.session;
    const length = Math.max(count, 1);
    const reused = pool.reuse(length);
    if (!reused) this.#totals.allocations++;
    const buffer = reused ?? pool.allocate(length);
    this.#count(buffer, 1);
    return buffer;
  }

  hold(value: Value): Value {
    this.session.pool.hold(value.buffer);
    this.#count(value.buffer, 1);
    return value;
  }

  release({ buffer }: Pick<Value, "buffer">): void {
    this.#count(buffer, -1);
    this.session.pool.release(buffer);
  }

  #count(buffer: DeviceBuffer, change: 1 | -1): void {
    const before = this.#held.get(buffer) ?? 0;
    const after = before + change;
    if (after) this.#held.set(buffer, after);
    else this.#held.delete(buffer);
    if (!before || !after) this.#bytes += change * buffer.length * Float32Array.BYTES_PER_ELEMENT;
    this.peakBytes = Math.max(this.peakBytes, this.#bytes);
  }

  end(): void {
    for (const [buffer, count] of [...this.#held]) for (let i = 0; i < count; i++) this.release({ buffer });
  }

  upload(array: NDArray, what: string): Value {
    const range = rangeOfArray(array);
    const floats = toFloats(array, range, what);
    const buffer = this.allocate(floats.length);
    if (floats.length) this.session.device.write(buffer, floats);
    this.#totals.bytesUploaded += floats.byteLength;
    return { buffer, range };
  }

  /** The call holds it until its end. */
  constant(constant: Constant): Value {
    if (!this.constants.has(constant)) this.constants.set(constant, this.upload(constant.value, "a constant"));
    return this.constants.get(constant) as Value;
  }

  async launch(source: string, operands: readonly DeviceBuffer[], count: number): Promise<DeviceBuffer> {
    const result = this.allocate(count);
    await this.session.launch(source, operands, result);
    this.#totals.dispatches++;
    return result;
  }

  copy(source: DeviceBuffer, from: number, target: DeviceBuffer, to: number, count: number): void {
    if (count === 0) return;
    this.session.device.copy(source, from, target, to, count);
    this.#totals.copies++;
  }

  /** Takes over the buffer, and judges it when the host next waits for the device. */
  async judgeLater(verdict: Verdict): Promise<void> {
    if (this.#verdicts.push(verdict) >= MOST_PENDING_VERDICTS) await this.read([]);
  }

  /** The contents of buffers. It throws the earliest pending fault instead, as they may then be nonsense. */
  async read(buffers: readonly DeviceBuffer[]): Promise<Float32Array[]> {
    const verdicts = this.#verdicts;
    this.#verdicts = [];
    if (!buffers.length && !verdicts.length) return [];
    const contents = await this.session.device.read([...verdicts.map(({ buffer }) => buffer), ...buffers]);
    this.#totals.readbacks++;
    for (const { byteLength } of contents) this.#totals.bytesDownloaded += byteLength;
    for (const [i, verdict] of verdicts.entries()) {
      verdict.judge(contents[i]);
      this.release(verdict);
    }
    return contents.slice(verdicts.length);
  }

  /** An integer or bool scalar, read back only if its range leaves it open. */
  async scalar({ buffer, range: [least, most] }: Value): Promise<number> {
    return least === most ? least : (await this.read([buffer]))[0][0];
  }
}
