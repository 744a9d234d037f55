import {
  BackendError,
  DTYPE_INFO,
  type DType,
  elementCount,
  type Shape,
  type TypedArray,
} from "@tensorloom/ir/internal";
import { platform } from "#platform";
import { Allocator } from "../allocator.ts";
import { MAX_PAGES, PAGE_BYTES } from "../asm/index.ts";
import { CONTROL } from "./control-block.ts";
import { reserveMemory } from "./engine.ts";

/** Something that holds memory between calls, and can move back to the JavaScript heap. */
export interface Tenant {
  readonly id: number;
  readonly bytes: number;
  /** The value of the heap's clock when it was last used. */
  lastUse: number;
  evict(): void;
}

const MIB = 2 ** 20;
/** A tenant that this many calls have not used may belong to something that was dropped. */
const IDLE_CALLS = 8;

const inMib = (bytes: number): number => Math.ceil(bytes / MIB);

/** The error for work that cannot fit. */
export function tooLarge(bytes: number, maxBytes: number = MAX_PAGES * PAGE_BYTES): BackendError {
  const reason =
    bytes > maxBytes ? `WebAssembly can give it at most ${inMib(maxBytes)} MiB` : "the system refused that much";
  return new BackendError(`the program needs ${inMib(bytes)} MiB (${bytes} bytes) of memory, and ${reason}`);
}

/** A copy on the JavaScript heap. Unlike `slice`, a constructor does not clear the storage first. */
export function copyOf(data: TypedArray): TypedArray {
  if (data.length <= 64) return data.slice();
  const Storage = data.constructor as new (source: TypedArray | ArrayBuffer) => TypedArray;
  const isLarge = data.byteLength >= 2 * MIB && data.byteLength < 2048 * MIB;
  return new Storage((isLarge && platform.copyBytes?.(data)) || data);
}

/** Linear memory. All programs work in one frame, since calls never overlap; the rest holds values between calls. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** How far the memory can grow. */
  readonly maxBytes: number;
  /** The memory as 32-bit words. */
  words: Int32Array;
  /** Changes whenever the frame moves or arrays over the memory go stale. */
  epoch = 0;
  /** Counts calls. */
  clock = 0;
  frame = 0;
  #frameBytes = 0;
  readonly #allocator = new Allocator(CONTROL.end);
  readonly #tenants = new Map<number, { tenant: Tenant; address: number }>();
  /** How many idle bytes are left alone. It rises whenever an evicted tenant comes back. */
  #idleAllowance = 32 * MIB;

  constructor(isShared: boolean) {
    const { memory, maxBytes } = reserveMemory(isShared);
    this.memory = memory;
    this.maxBytes = maxBytes;
    this.words = new Int32Array(this.memory.buffer);
  }

  /** An array over part of the memory. It is good until the epoch changes. */
  arrayAt(address: number, dtype: DType, shape: Shape): TypedArray {
    return new DTYPE_INFO[dtype].storage(this.memory.buffer, address, elementCount(shape));
  }

  /** Makes the frame at least this large. */
  reserveFrame(bytes: number): void {
    if (bytes <= this.#frameBytes) return;
    this.releaseFrame();
    this.frame = this.#allocate(bytes);
    this.#frameBytes = bytes;
  }

  releaseFrame(): void {
    this.#allocator.free(this.frame, this.#frameBytes);
    this.#frameBytes = 0;
    this.epoch++;
  }

  admit(tenant: Tenant, isReturning: boolean): number {
    if (isReturning) this.#idleAllowance += tenant.bytes;
    const address = this.#allocate(tenant.bytes);
    this.#tenants.set(tenant.id, { tenant, address });
    return address;
  }

  /** Frees a tenant's memory, if it has any. */
  dismiss(id: number): void {
    const lease = this.#tenants.get(id);
    if (lease) this.#allocator.free(lease.address, lease.tenant.bytes);
    this.#tenants.delete(id);
  }

  /** Empties the heap, so that one program can have all of it, unfragmented. */
  clear(): void {
    for (const { tenant } of this.#tenants.values()) tenant.evict();
    this.releaseFrame();
  }

  #allocate(bytes: number): number {
    let address = this.#allocator.allocate(bytes);
    if (this.#allocator.top > this.memory.buffer.byteLength) {
      this.#allocator.free(address, bytes);
      this.#evictIdle();
      address = this.#allocator.allocate(bytes);
    }
    const missing = Math.ceil((this.#allocator.top - this.memory.buffer.byteLength) / PAGE_BYTES);
    if (missing <= 0) return address;
    try {
      this.memory.grow(missing);
    } catch {
      const { top } = this.#allocator;
      this.#allocator.free(address, bytes);
      throw tooLarge(top, this.maxBytes);
    }
    this.words = new Int32Array(this.memory.buffer);
    this.epoch++;
    return address;
  }

  /**
   * Finalizers run only between turns of the event loop, so in a synchronous loop they cannot free what dropped
   * variables held. On the JavaScript heap, the collector can.
   */
  #evictIdle(): void {
    const idle = Array.from(this.#tenants.values(), ({ tenant }) => tenant).filter(
      ({ lastUse }) => this.clock - lastUse > IDLE_CALLS,
    );
    if (idle.reduce((total, { bytes }) => total + bytes, 0) > this.#idleAllowance)
      for (const tenant of idle) tenant.evict();
  }
}
