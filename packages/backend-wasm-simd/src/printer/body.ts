import type { Body, Definition, Expr, ResultType, Statement, ValueType } from "@tensorloom/codegen";
import { flatten, unsigned, type ValueType as WasmType } from "../asm/encoding.ts";
import { functionEntry, OPCODE } from "../asm/function.ts";
import { i32 } from "../asm/index.ts";
import { offsetOf, opcodeOf } from "./opcodes.ts";

const { BLOCK, BRANCH, BRANCH_IF, CALL, ELSE, END, GET, IF, LOOP, NOT, RETURN, SET, VOID } = OPCODE;

export const wasmType = (type: ValueType): WasmType => (type === "word" ? "i32" : type === "vector" ? "v128" : type);

function printExpr(expr: Expr<ResultType>, bytes: number[]): void {
  const { op, args, detail } = expr;
  if (op === "local") {
    bytes.push(GET);
    flatten(unsigned(detail as number), bytes);
    return;
  }
  for (let i = 0; i < args.length; i++) {
    printExpr(args[i], bytes);
    if (i === 0 && offsetOf(expr) < 0) flatten(i32.add({ type: "i32", code: [] }, offsetOf(expr)).code, bytes);
  }
  flatten(op === "call" ? [CALL, unsigned(detail as number)] : opcodeOf(expr), bytes);
}

function printStatement(statement: Statement, bytes: number[]): void {
  switch (statement.kind) {
    case "set":
      printExpr(statement.value, bytes);
      bytes.push(SET);
      flatten(unsigned(statement.local.detail), bytes);
      return;
    case "do":
      printExpr(statement.action, bytes);
      return;
    case "if":
      printExpr(statement.condition, bytes);
      bytes.push(IF, VOID);
      printBody(statement.whenTrue, bytes);
      if (statement.whenFalse.length) bytes.push(ELSE);
      printBody(statement.whenFalse, bytes);
      bytes.push(END);
      return;
    case "while":
      bytes.push(BLOCK, VOID, LOOP, VOID);
      printExpr(statement.condition, bytes);
      bytes.push(NOT, BRANCH_IF, 1);
      printBody(statement.body, bytes);
      bytes.push(BRANCH, 0, END, END);
      return;
    case "doWhile":
      bytes.push(LOOP, VOID);
      printBody(statement.body, bytes);
      printExpr(statement.condition, bytes);
      bytes.push(BRANCH_IF, 0, END);
      return;
    case "return":
      if (statement.value) printExpr(statement.value, bytes);
      bytes.push(RETURN);
  }
}

function printBody(body: Body, bytes: number[]): void {
  for (const statement of body) printStatement(statement, bytes);
}

/** A function's entry in the code section, without its length. */
export function printFunction({ locals, body }: Definition): Uint8Array {
  const bytes: number[] = [];
  printBody(body, bytes);
  return functionEntry(locals.map(wasmType), bytes);
}
