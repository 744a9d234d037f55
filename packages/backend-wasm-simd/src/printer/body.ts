import type { Body, Definition, Expr, ResultType, Statement, ValueType } from "@tensorloom/codegen";
import type { ValueType as WasmType } from "../asm/encoding.ts";
import { functionEntry, OPCODE } from "../asm/function.ts";
import { i32 } from "../asm/index.ts";
import type { ByteWriter } from "./byte-writer.ts";
import { offsetOf, printOpcode } from "./opcodes.ts";

const { BLOCK, BRANCH, BRANCH_IF, CALL, ELSE, END, GET, IF, LOOP, NOT, RETURN, SET, VOID } = OPCODE;

export const wasmType = (type: ValueType): WasmType => (type === "word" ? "i32" : type === "vector" ? "v128" : type);

function printExpr(expr: Expr<ResultType>, out: ByteWriter): void {
  const { op, args, detail } = expr;
  if (op === "local") {
    out.byte(GET);
    out.unsigned(detail as number);
    return;
  }
  const offset = detail === undefined ? 0 : offsetOf(expr);
  for (let i = 0; i < args.length; i++) {
    printExpr(args[i], out);
    if (i === 0 && offset < 0) out.code(i32.add({ type: "i32", code: [] }, offset).code);
  }
  if (op === "call") {
    out.byte(CALL);
    out.unsigned(detail as number);
  } else printOpcode(expr, out);
}

function printStatement(statement: Statement, out: ByteWriter): void {
  switch (statement.kind) {
    case "set":
      printExpr(statement.value, out);
      out.byte(SET);
      out.unsigned(statement.local.detail);
      return;
    case "do":
      printExpr(statement.action, out);
      return;
    case "if":
      printExpr(statement.condition, out);
      out.code([IF, VOID]);
      printBody(statement.whenTrue, out);
      if (statement.whenFalse.length) out.byte(ELSE);
      printBody(statement.whenFalse, out);
      out.byte(END);
      return;
    case "while":
      out.code([BLOCK, VOID, LOOP, VOID]);
      printExpr(statement.condition, out);
      out.code([NOT, BRANCH_IF, 1]);
      printBody(statement.body, out);
      out.code([BRANCH, 0, END, END]);
      return;
    case "doWhile":
      out.code([LOOP, VOID]);
      printBody(statement.body, out);
      printExpr(statement.condition, out);
      out.code([BRANCH_IF, 0, END]);
      return;
    case "return":
      if (statement.value) printExpr(statement.value, out);
      out.byte(RETURN);
  }
}

function printBody(body: Body, out: ByteWriter): void {
  for (let i = 0; i < body.length; i++) printStatement(body[i], out);
}

/** A function's entry in the code section, without its length. */
export function printFunction({ locals, body }: Definition, out: ByteWriter): Uint8Array {
  printBody(body, out);
  return functionEntry(locals.map(wasmType), out.take());
}
