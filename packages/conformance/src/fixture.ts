import * as tl from "@tensorloom/frontend";
import {
  DTYPE_INFO,
  type DType,
  isBigInteger,
  NDArray,
  prim,
  ValueError,
  type Variable,
} from "@tensorloom/ir/internal";
import type { Case, CaseSettings, ExpectedError } from "./case.ts";

/** A case as scripts/casebook.py writes it. Tensors are positions in the module's list. */
export interface StoredCase extends CaseSettings {
  readonly name: string;
  /** A path in the frontend, such as "linalg.solve", a path that starts with "prim.", or a builder. */
  readonly call: string | Case["build"];
  /** `{ $input }` and `{ $constant }` stand for tensors, at any depth. */
  readonly args: readonly unknown[];
  readonly expected: readonly number[] | ExpectedError;
}

/** Reads text such as `float32 2,1 0.5 NaN`: the dtype, the shape ("-" for a scalar), then the cells. */
function parseTensor(text: string): NDArray {
  const [name, sizes, ...cells] = text.split(" ");
  const dtype = name as DType;
  const data = new DTYPE_INFO[dtype].storage(cells.length);
  for (const [i, cell] of cells.entries()) data[i] = isBigInteger(dtype) ? BigInt(cell) : Number(cell);
  return new NDArray(dtype, sizes === "-" ? [] : sizes.split(",").map(Number), data);
}

function mapTensors(value: unknown, replace: (position: number, isInput: boolean) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => mapTensors(item, replace));
  if ("$input" in value) return replace(value.$input as number, true);
  if ("$constant" in value) return replace(value.$constant as number, false);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTensors(item, replace)]));
}

function functionAt(path: string): (...args: unknown[]) => Variable | Variable[] {
  const root = path.startsWith("prim.") ? { prim } : tl;
  const found = path.split(".").reduce<unknown>((scope, key) => Reflect.get(Object(scope), key), root);
  if (typeof found !== "function") throw new ValueError(`there is no function ${path}`);
  return found as ReturnType<typeof functionAt>;
}

function revive({ call, args, expected, ...rest }: StoredCase, tensorAt: (position: number) => NDArray): Case {
  const inputs: NDArray[] = [];
  mapTensors(args, (position, isInput) => isInput && inputs.push(tensorAt(position)));
  return {
    ...rest,
    inputs,
    expected: "error" in expected ? expected : expected.map(tensorAt),
    build(...variables) {
      const filled = mapTensors(args, (at, isInput) => (isInput ? variables.shift() : tl.constant(tensorAt(at))));
      return (typeof call === "string" ? functionAt(call) : call)(...(filled as Variable[]));
    },
  };
}

/** The suite of a generated module. */
export function fixture<Subject extends string>(
  tensors: readonly string[],
  stored: Readonly<Record<Subject, readonly StoredCase[]>>,
): Record<Subject, () => Case[]> {
  const tensorAt = (position: number): NDArray => parseTensor(tensors[position]);
  const makers = Object.entries<readonly StoredCase[]>(stored).map(([subject, cases]) => [
    subject,
    () => cases.map((one) => revive(one, tensorAt)),
  ]);
  return Object.fromEntries(makers);
}
