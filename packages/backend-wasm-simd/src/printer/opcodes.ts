// The bytes of each of the code generator's instructions, for operands that are already on the stack.
import type { Expr, PartDetail, ResultType, ShuffleDetail } from "@tensorloom/codegen";
import { type Code, flatten } from "../asm/encoding.ts";
import * as asm from "../asm/index.ts";
import type { ByteWriter } from "./byte-writer.ts";

type Assemble = (...args: unknown[]) => { readonly code: Code };

const ON_STACK = { code: [] } as never;
const NOTHING: Assemble = () => ON_STACK;

const GROUPS = {
  i32: { ...asm.i32, fromWord: NOTHING },
  i64: { ...asm.i64, fromWord: asm.i64.extendU },
  word: { ...asm.i32, fromI32: NOTHING, fromI64: asm.i32.wrap },
  f32: asm.f32,
  f64: asm.f64,
  vec: asm.v128,
  vi16: asm.i16x8,
  vi32: asm.i32x4,
  vi64: asm.i64x2,
  vf32: asm.f32x4,
  vf64: asm.f64x2,
  memory: asm.memory,
} as unknown as Readonly<Record<string, Readonly<Record<string, Assemble>>>>;

const VECTOR_CONSTANT = [0xfd, 12];

function printVector(pattern: ArrayBufferView, out: ByteWriter): void {
  const bytes = new Uint8Array(pattern.buffer, pattern.byteOffset, pattern.byteLength);
  out.code(VECTOR_CONSTANT);
  for (let i = 0; i < 16; i++) out.byte(bytes[i % bytes.length]);
}

/** The offset of an access to memory, or 0 for any other instruction. */
export function offsetOf({ op, detail }: Expr<ResultType>): number {
  if (typeof detail === "object") return (detail as Partial<PartDetail>).offset ?? 0;
  return typeof detail === "number" && detail < 0 && op !== "constant" ? detail : 0;
}

function assemble({ op, args, detail }: Expr<ResultType>): Code {
  if (op === "select") return asm.select(ON_STACK, ON_STACK, ON_STACK).code;
  const [group, name] = op.split(".");
  const instruction = GROUPS[group][name];
  const operands = args.map(() => ON_STACK);
  if (detail === undefined) return instruction(...operands).code;
  if (name === "replace") return instruction(ON_STACK, detail, ON_STACK).code;
  if (typeof detail === "number") return instruction(...operands, Math.max(detail, 0)).code;
  const { bytes, lane, offset, picks } = detail as PartDetail & ShuffleDetail;
  if (name === "shuffle") return instruction(bytes, ...operands, picks).code;
  const ahead = Math.max(offset, 0);
  if (name === "loadLow") return (bytes === 8 ? asm.v128.load64Zero : asm.v128.load32Zero)(ON_STACK, ahead).code;
  return instruction(bytes, ...operands, ...(name === "loadSplat" ? [] : [lane]), ahead).code;
}

const plainCodes = new Map<string, readonly number[]>();

/** The bytes of an instruction that has no detail, or of a load or store without the offset that ends it. */
function plainCodeOf(expr: Expr<ResultType>): Code {
  let code = plainCodes.get(expr.op);
  if (!code) {
    code = expr.detail === undefined ? flatten(assemble(expr)) : flatten(assemble({ ...expr, detail: 0 })).slice(0, -1);
    plainCodes.set(expr.op, code);
  }
  return code;
}

/** Prints an instruction's own bytes. A negative offset is left out, since only the address can carry one. */
export function printOpcode(expr: Expr<ResultType>, out: ByteWriter): void {
  const { op, type, detail } = expr;
  if (detail === undefined) out.code(plainCodeOf(expr));
  else if (op === "constant") {
    if (type === "vector") printVector(detail as ArrayBufferView, out);
    else out.code(GROUPS[type].const(detail).code);
  } else if (typeof detail === "number" && (op.includes(".load") || op.includes(".store"))) {
    out.code(plainCodeOf(expr));
    out.unsigned(Math.max(detail, 0));
  } else out.code(assemble(expr));
}
