// Generated code is a tree of plain data. A printer turns it into WebAssembly or into source text.

/** A `word` is an integer as wide as an address. A `vector` has the target's width, and lanes of any type. */
export type ValueType = "i32" | "i64" | "word" | "f32" | "f64" | "vector";
export type ResultType = ValueType | "void";

/** An instruction on its operands. Using it twice computes it twice. */
export interface Expr<T extends ResultType = ValueType> {
  readonly type: T;
  /** The name that `instructions.ts` gives it, such as "vf32.add"; or "constant", "local", "select" or "call". */
  readonly op: string;
  readonly args: readonly Expr[];
  /** What is settled when the code is written: a constant's value, a local's or function's number, an offset, a lane. */
  readonly detail: unknown;
}

export type I32 = Expr<"i32">;
export type I64 = Expr<"i64">;
export type Word = Expr<"word">;
export type Vector = Expr<"vector">;
/** An instruction that is run for its effect. */
export type Action = Expr<"void">;
/** It holds unless it is 0. */
export type Condition = I32 | Word;

/** A variable of a function. As an expression it reads its current value. */
export interface Local<T extends ValueType = ValueType> extends Expr<T> {
  readonly detail: number;
}

export type Statement =
  | { readonly kind: "set"; readonly local: Local; readonly value: Expr }
  | { readonly kind: "do"; readonly action: Action }
  | { readonly kind: "if"; readonly condition: Condition; readonly whenTrue: Body; readonly whenFalse: Body }
  | { readonly kind: "while" | "doWhile"; readonly condition: Condition; readonly body: Body }
  | { readonly kind: "return"; readonly value: Expr | undefined };

export type Body = readonly Statement[];

export interface Signature {
  readonly params: readonly ValueType[];
  readonly result: ResultType;
}

export interface Definition extends Signature {
  /** The types of the variables, numbered on from the parameters. Each is set before it is read; a parameter may be set too. */
  readonly locals: readonly ValueType[];
  readonly body: Body;
}
