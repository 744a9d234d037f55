// The tables of schema/tlir.fbs as plain data. What is read from a file has these types but is not yet trusted.
import { FormatError } from "../base/errors.ts";
import type { Kind } from "./generated/tlir.ts";

export interface TypeRecord {
  readonly name: string;
  readonly custom: boolean;
  readonly shape: readonly (number | null)[];
}

export interface ValueRecord {
  readonly type: number;
  readonly data: Uint8Array;
}

export interface ParamRecord {
  readonly kind: Kind;
  readonly name?: string;
  readonly number?: number;
  readonly text?: string;
  readonly items?: readonly ParamRecord[];
}

export interface OpRecord {
  readonly name: string;
  readonly custom: boolean;
  readonly params: readonly ParamRecord[];
}

export interface OriginRecord {
  readonly name: string;
  readonly location?: string;
}

export interface VariableRecord {
  readonly type: number;
  readonly name?: string;
  readonly value?: number;
}

export interface NodeRecord {
  readonly op: number;
  readonly inputs: readonly number[];
  readonly outputs: readonly VariableRecord[];
  readonly origin?: number;
}

export interface GraphRecord {
  readonly inputs: readonly VariableRecord[];
  readonly shared: readonly VariableRecord[];
  readonly constants: readonly VariableRecord[];
  readonly nodes: readonly NodeRecord[];
  readonly outputs: readonly number[];
}

export interface FileRecord {
  readonly name?: string;
  readonly types: readonly TypeRecord[];
  readonly values: readonly ValueRecord[];
  readonly ops: readonly OpRecord[];
  readonly origins: readonly OriginRecord[];
  readonly graphs: readonly GraphRecord[];
  readonly updates: readonly number[];
  readonly outputNames: readonly (string | undefined)[];
  readonly metadata: readonly (readonly [string, string])[];
}

/** The error for a file whose checksum holds but whose contents do not. */
export function malformed(what: string, options?: ErrorOptions): FormatError {
  return new FormatError(`the file is malformed: ${what}`, options);
}

/** The item that a reference names. */
export function pick<T>(items: readonly T[], position: number | undefined, what: string): T {
  if (!Number.isInteger(position) || !((position as number) in items)) {
    throw malformed(`it refers to ${what} ${position}, but only ${items.length} are defined at that point`);
  }
  return items[position as number];
}
