// The interpreter is the specification of the instructions, so it is held to their list and to a WebAssembly engine.
import { expect, test } from "vitest";
import { WasmPrinter } from "../../backend-wasm-simd/src/printer/index.ts";
import * as code from "../src/code/index.ts";
import { Interpreter } from "./support/interpreter.ts";

const TARGET = { vectorBytes: 16, vectorRegisters: 16, pointerBytes: 8, fma: true, cacheBytes: 2 ** 18, threads: 1 };
const GROUPS = ["i32", "i64", "word", "f32", "f64", "vec", "vi16", "vi32", "vi64", "vf32", "vf64", "memory"];
const { meanings } = new Interpreter(TARGET);

test("every instruction has a meaning, and nothing else has", () => {
  const names = GROUPS.flatMap((group) => Object.keys(code[group]).map((name) => `${group}.${name}`));
  expect(Object.keys(meanings).sort()).toEqual(names.filter((name) => !name.endsWith(".const")).sort());
});

const FLOATS = [0, -0, 0.5, -0.5, 2.5, -3.5, 1 / 3, 1e-40, 2 ** 63, -1e19, 1e300, Infinity, -Infinity, Number.NaN];
const INTEGERS = [
  0n,
  1n,
  -1n,
  7n,
  -7n,
  33n,
  65n,
  0x80ffn,
  2n ** 31n,
  2n ** 63n,
  2n ** 60n + 2n ** 36n + 1n,
  -(2n ** 53n) - 1n,
];

/** Sixteen bytes for each value of a kind, with its neighbours in the other lanes. */
function samplesOf(Storage, values) {
  const lanes = { length: 16 / Storage.BYTES_PER_ELEMENT };
  return values.map((_, first) => Storage.from(lanes, (__, lane) => values[(first + lane) % values.length]));
}

const SAMPLES = {
  f32: samplesOf(Float32Array, FLOATS),
  f64: samplesOf(Float64Array, FLOATS),
  i32: samplesOf(
    Int32Array,
    INTEGERS.map((value) => Number(BigInt.asIntN(32, value))),
  ),
  i64: samplesOf(BigInt64Array, INTEGERS),
};
const OTHER_LANES = { "vf32.demote": "f64", "vf64.promote": "f32" };

/** The kind of value that an instruction's operand holds. */
function kindOf(name, type) {
  if (type !== "vector") return type;
  return OTHER_LANES[name] ?? (/convert/.test(name) ? "i32" : (/^v(.(32|64))/.exec(name)?.[1] ?? "i32"));
}

/** `main(memory)` applies an instruction to operands that lie 16 bytes apart, and stores the result 48 bytes in. */
function defineUse(printer, name) {
  const [group, member] = name.split(".");
  const accessor = (type) => (type === "vector" ? code.vec : code[type]);
  const main = new code.Unit(TARGET, printer).procedure(1, (f, [start]) => {
    const result = code[group][member](...meanings[name][0].map((type, i) => accessor(type).load(start, 16 * i)));
    f.do(accessor(result.type).store(start, result, 48));
  });
  return main.id;
}

const memory = new WebAssembly.Memory({ initial: 1, maximum: 1 });
const anyFunction = new Proxy({ memory }, { get: (known, name) => known[name] ?? (() => 0) });

function onEngine(name) {
  const printer = new WasmPrinter(false);
  const module = new WebAssembly.Module(printer.encode(defineUse(printer, name)));
  const { main } = new WebAssembly.Instance(module, { env: anyFunction, math: anyFunction }).exports;
  return (bytes) => {
    new Uint8Array(memory.buffer).set(bytes);
    main(0);
    return memory.buffer.slice(48, 64);
  };
}

function interpreted(name) {
  const interpreter = new Interpreter(TARGET);
  const main = defineUse(interpreter, name);
  const start = interpreter.memory.allocate(64);
  return (bytes) => {
    interpreter.memory.write(start, bytes);
    interpreter.call(main, start);
    return interpreter.memory.read(start + 48n, Uint8Array, 16).buffer;
  };
}

// A word shares its meanings with an i64, and what takes a lane, a count or an address runs in targets.test.ts.
const COMPARED = Object.keys(meanings).filter(
  (name) => !/word|load|store|memory|extract|replace|shuffle|madd|^v.*\.sh/i.test(name),
);

test.each(COMPARED)("%s does what it does in WebAssembly", (name) => {
  const operands = meanings[name][0].map((type) => SAMPLES[kindOf(name, type)]);
  // As floats, all NaNs are equal.
  const Storage = /f32\.(?!eq|ne$|l[te]|gt)/.test(name)
    ? Float32Array
    : /f64\.(?!eq|ne$|l[te]|gt)/.test(name)
      ? Float64Array
      : Int32Array;
  const resultsOf = (run) =>
    operands[0].flatMap((first) =>
      operands.at(-1).map((last) => {
        const bytes = new Uint8Array(64);
        for (const [i, { buffer }] of [first, last, operands[0][3]].entries())
          bytes.set(new Uint8Array(buffer), 16 * i);
        try {
          return [...new Storage(run(bytes))];
        } catch (error) {
          if (!/div|rem/.test(name)) throw error;
          return "undefined";
        }
      }),
    );
  expect(resultsOf(interpreted(name))).toEqual(resultsOf(onEngine(name)));
});
