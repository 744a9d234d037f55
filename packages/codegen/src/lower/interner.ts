import { Polynomial } from "../sizes/index.ts";

const float = new Float64Array(1);
const halves = new Int32Array(float.buffer);

function mixed(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOf(data: unknown): number {
  if (data instanceof Polynomial) return data.id;
  if (typeof data === "string") return data.length + 32 * data.charCodeAt(0);
  if (typeof data !== "object") {
    float[0] = Number(data ?? 0);
    return mixed(halves[0], halves[1]);
  }
  let hash = 1;
  if (Array.isArray(data)) for (let i = 0; i < data.length; i++) hash = mixed(hash, hashOf(data[i]));
  else for (const name in data) hash = mixed(hash, hashOf(data[name as keyof object]));
  return hash;
}

function areEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === b || a instanceof Polynomial) return Object.is(a, b);
  if (Array.isArray(a)) {
    if (!Array.isArray(b) || a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (!areEqual(a[i], b[i])) return false;
    return true;
  }
  if (!a || !b) return false;
  for (const name in a) if (!areEqual(a[name as keyof object], b[name as keyof object])) return false;
  for (const name in b) if (!(name in a)) return false;
  return true;
}

/** Makes equal records one object. They are plain data: arrays, objects, primitives and sizes. */
export class Interner {
  readonly #byHash = new Map<number, object[]>();

  /** The first record given that equals this one. */
  of<T extends object>(record: T): T {
    const hash = hashOf(record);
    const alike = this.#byHash.get(hash) ?? [];
    const first = alike.find((other) => areEqual(other, record));
    if (!first) this.#byHash.set(hash, [...alike, record]);
    return (first as T | undefined) ?? record;
  }
}
