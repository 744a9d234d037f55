import { BackendError } from "@tensorloom/ir/internal";
import type { Device, DeviceBuffer } from "./device.ts";

/** What stays allocated between calls, for the next ones. */
const MOST_IDLE_BYTES = 256 * 2 ** 20;
const MOST_IDLE_BUFFERS = 2048;

const bytesOf = ({ length }: DeviceBuffer): number => length * Float32Array.BYTES_PER_ELEMENT;

/** Counts the holders of each buffer, and hands out again those that have none. */
export class Pool {
  readonly usage = { bytesInUse: 0, bytesIdle: 0 };
  readonly #device: Device;
  readonly #holders = new Map<DeviceBuffer, number>();
  /** From the longest idle to the shortest. */
  readonly #idle = new Set<DeviceBuffer>();
  readonly #idleByLength = new Map<number, DeviceBuffer[]>();

  constructor(device: Device) {
    this.#device = device;
  }

  /** An idle buffer of this length, with one holder. */
  reuse(length: number): DeviceBuffer | undefined {
    const buffer = this.#idleByLength.get(length)?.at(-1);
    if (!buffer) return undefined;
    this.#wake(buffer);
    this.hold(buffer);
    return buffer;
  }

  /** A new buffer, with one holder. */
  allocate(length: number): DeviceBuffer {
    const { capacity } = this.#device;
    if (length > capacity) {
      throw new BackendError(`a tensor of ${length} elements is too large for this GPU, which allows ${capacity}`);
    }
    const buffer = this.#device.allocate(length);
    this.hold(buffer);
    return buffer;
  }

  hold(buffer: DeviceBuffer): void {
    const holders = this.#holders.get(buffer) ?? 0;
    if (holders === 0) this.usage.bytesInUse += bytesOf(buffer);
    this.#holders.set(buffer, holders + 1);
  }

  release(buffer: DeviceBuffer): void {
    const holders = (this.#holders.get(buffer) as number) - 1;
    if (holders > 0) return void this.#holders.set(buffer, holders);
    this.#holders.delete(buffer);
    this.usage.bytesInUse -= bytesOf(buffer);
    this.usage.bytesIdle += bytesOf(buffer);
    this.#idle.add(buffer);
    const alike = this.#idleByLength.get(buffer.length);
    if (alike) alike.push(buffer);
    else this.#idleByLength.set(buffer.length, [buffer]);
    this.#freeWhile(() => this.usage.bytesIdle > MOST_IDLE_BYTES || this.#idle.size > MOST_IDLE_BUFFERS);
  }

  /** Frees every idle buffer. After a device error, some may never have been given memory. */
  drain(): void {
    this.#freeWhile(() => true);
  }

  #freeWhile(isOver: () => boolean): void {
    for (const buffer of this.#idle) {
      if (!isOver()) return;
      this.#wake(buffer);
      buffer.free();
    }
  }

  #wake(buffer: DeviceBuffer): void {
    const alike = this.#idleByLength.get(buffer.length) as DeviceBuffer[];
    alike.splice(alike.lastIndexOf(buffer), 1);
    if (!alike.length) this.#idleByLength.delete(buffer.length);
    this.#idle.delete(buffer);
    this.usage.bytesIdle -= bytesOf(buffer);
  }
}
