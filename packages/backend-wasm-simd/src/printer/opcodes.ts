// The bytes of each of the code generator's instructions, for operands that are already on the stack.
import type { Expr, PartDetail, ResultType, ShuffleDetail } from "@tensorloom/codegen";
import { type Code, flatten } from "../asm/encoding.ts";
import * as asm from "../asm/index.ts";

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

function vectorConstant(pattern: ArrayBufferView): Code {
  const bytes = new Uint8Array(pattern.buffer, pattern.byteOffset, pattern.byteLength);
  const code = [0xfd, 12];
  for (let i = 0; i < 16; i++) code.push(bytes[i % bytes.length]);
  return code;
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

/** An instruction's own bytes. A negative offset is left out, since only the address can carry one. */
export function opcodeOf(expr: Expr<ResultType>): Code {
  const { op, type, detail } = expr;
  if (op === "constant") {
    return type === "vector" ? vectorConstant(detail as ArrayBufferView) : GROUPS[type].const(detail).code;
  }
  if (detail !== undefined) return assemble(expr);
  let code = plainCodes.get(op);
  if (!code) {
    code = flatten(assemble(expr));
    plainCodes.set(op, code);
  }
  return code;
}
