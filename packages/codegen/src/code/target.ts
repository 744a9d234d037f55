/** The machine that code is generated for, as far as the user's options let it be used. */
export interface Target {
  /** The width of a vector: 16, 32 or 64. */
  readonly vectorBytes: number;
  /** How many vectors the registers hold. */
  readonly vectorRegisters: number;
  /** The width of an address, and of any count that a kernel works with. */
  readonly pointerBytes: 4 | 8;
  /** Whether multiply-add is one instruction, with one rounding. */
  readonly fma: boolean;
  /** How much a kernel may count on staying in one core's second-level cache. */
  readonly cacheBytes: number;
  /** The most threads that a call uses. Results never depend on it. */
  readonly threads: number;
}
