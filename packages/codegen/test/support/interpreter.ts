// A second printer, which runs the syntax tree instead of printing it. With the two tables of meanings it specifies what
// any printer must do, and it throws at faults that WebAssembly would hide: a stray address, a word taken for an i32.
import { HOST_FUNCTIONS } from "@tensorloom/codegen";
import { DTYPE_INFO, elementCount, NDArray } from "@tensorloom/ir/internal";
import { Memory } from "./memory.ts";
import { SCALAR_CONSTANTS, scalarMeanings } from "./scalar-meanings.ts";
import { vectorConstant, vectorMeanings } from "./vector-meanings.ts";

const MATHEMATICS = {
  pow: Math.pow,
  atan2: Math.atan2,
  remainder: (a, b) => a % b,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
};

function checkTypes(what, args, types) {
  const given = args.map(({ type }) => type).join();
  if (given !== types.join()) throw new TypeError(`${what} takes (${types}), but is given (${given})`);
}

export class Interpreter {
  memory = new Memory();
  /** By name, the host's functions. The runtime adds `fail`, `grow` and `lap`. */
  imports = { ...MATHEMATICS };
  meanings;
  #target;
  #ran;
  #functions = [];

  /** The name of each instruction, statement and host function that runs is added to `ran`. */
  constructor(target, ran = new Set()) {
    this.#target = target;
    this.#ran = ran;
    this.meanings = { ...scalarMeanings(this.memory), ...vectorMeanings(this.memory, target) };
  }

  call(id, ...args) {
    return this.#functions[id].run(...args);
  }

  #add(params, run) {
    return this.#functions.push({ params, run }) - 1;
  }

  define({ params, result, locals, body }) {
    const block = this.#block(body, result);
    return this.#add(params, (...args) => block([...args, ...locals.map(() => undefined)])?.value);
  }

  host(name) {
    return this.#add(HOST_FUNCTIONS[name].params, (...args) => {
      this.#ran.add(name);
      return this.imports[name](...args);
    });
  }

  /** Tasks may run in any order and on any thread, so here they go backward. */
  parallel(kernel, argumentCount) {
    return this.#add(["f64", ...new Array(1 + argumentCount).fill("word")], (_, tasks, ...args) => {
      this.#ran.add("parallel");
      for (let task = tasks - 1n; task >= 0n; task--)
        this.call(kernel, task, task % BigInt(this.#target.threads), ...args);
    });
  }

  custom({ op }, inputs, outputs) {
    const { memory } = this;
    return this.#add(new Array(inputs.length + outputs.length).fill("word"), (...addresses) => {
      const args = inputs.map(
        ({ dtype, shape }, i) =>
          new NDArray(dtype, shape, memory.read(addresses[i], DTYPE_INFO[dtype].storage, elementCount(shape))),
      );
      const shapes = outputs.map(({ shape }) => shape);
      for (const [i, { data }] of op.def.perform(args, op.params, shapes).entries()) {
        memory.write(addresses[inputs.length + i], data);
      }
    });
  }

  // Each method below turns a piece of syntax into a function of the variables.

  #expression(expr) {
    const { type, op, args, detail } = expr;
    if (op === "constant") {
      const value =
        type === "vector" ? vectorConstant(this.#target.vectorBytes, detail) : SCALAR_CONSTANTS[type](detail);
      return () => value;
    }
    if (op === "local") {
      return (variables) => {
        if (variables[detail] === undefined)
          throw new ReferenceError("generated code reads a variable that is not set");
        return variables[detail];
      };
    }
    const [types, meaning] = this.#meaningOf(expr);
    checkTypes(op, args, types);
    const operands = args.map((arg) => this.#expression(arg));
    if (op === "call") return (variables) => meaning(...operands.map((operand) => operand(variables)));
    const [a, b, c] = [...operands, () => detail];
    return this.#noted(op, (variables) => meaning(a(variables), b(variables), c?.(variables)));
  }

  #meaningOf({ type, op, args, detail }) {
    if (op === "call") return [this.#functions[detail].params, this.#functions[detail].run];
    if (op === "select")
      return [[type, type, args[2].type === "word" ? "word" : "i32"], (a, b, holds) => (holds ? a : b)];
    if (!this.meanings[op]) throw new TypeError(`this target has no instruction ${op}`);
    return this.meanings[op];
  }

  #noted(name, run) {
    let hasRun = false;
    return (variables) => {
      if (!hasRun) this.#ran.add(name);
      hasRun = true;
      return run(variables);
    };
  }

  #condition(condition) {
    if (condition.type !== "word") checkTypes("a condition", [condition], ["i32"]);
    return this.#expression(condition);
  }

  /** A statement gives nothing, unless it returns from its function. */
  #statement(statement, result) {
    const { kind } = statement;
    if (kind === "set") {
      checkTypes("a variable", [statement.value], [statement.local.type]);
      const value = this.#expression(statement.value);
      return (variables) => {
        variables[statement.local.detail] = value(variables);
      };
    }
    if (kind === "do") {
      const action = this.#expression(statement.action);
      return (variables) => void action(variables);
    }
    if (kind === "return") {
      checkTypes("return", [statement.value ?? { type: "void" }], [result]);
      const value = statement.value && this.#expression(statement.value);
      return (variables) => ({ value: value?.(variables) });
    }
    const holds = this.#condition(statement.condition);
    if (kind === "if") {
      const whenTrue = this.#block(statement.whenTrue, result);
      const whenFalse = this.#block(statement.whenFalse, result);
      return (variables) => (holds(variables) ? whenTrue : whenFalse)(variables);
    }
    const body = this.#block(statement.body, result);
    return (variables) => {
      let returned = kind === "doWhile" ? body(variables) : undefined;
      while (!returned && holds(variables)) returned = body(variables);
      return returned;
    };
  }

  #block(body, result) {
    const statements = body.map((statement) => this.#statement(statement, result));
    return (variables) => {
      for (const statement of statements) {
        const returned = statement(variables);
        if (returned) return returned;
      }
      return undefined;
    };
  }
}
