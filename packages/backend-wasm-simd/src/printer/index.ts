import { type CustomOperand, type Definition, HOST_FUNCTIONS, type HostName, type Printer } from "@tensorloom/codegen";
import type { Apply } from "@tensorloom/ir/internal";
import { ModuleBuilder } from "../asm/index.ts";
import { printFunction, wasmType } from "./body.ts";
import { ByteWriter } from "./byte-writer.ts";
import { customKernelOf } from "./custom.ts";
import { type PoolFunctions, parallelRunner } from "./parallel.ts";

export { customKernelOf } from "./custom.ts";

/** Prints generated code as a module in WebAssembly's binary format. */
export class WasmPrinter implements Printer {
  readonly #module: ModuleBuilder;
  readonly #host = new Map<string, number>();
  readonly #out = new ByteWriter();
  readonly #pool: PoolFunctions;

  constructor(sharedMemory: boolean) {
    const module = new ModuleBuilder(sharedMemory);
    for (const [name, { params, result }] of Object.entries(HOST_FUNCTIONS)) {
      // The engine calls its own mathematical functions with no detour through JavaScript.
      this.#host.set(name, module.import(name in Math ? "math" : "env", name, params.map(wasmType), result).index);
    }
    this.#pool = {
      enlist: module.import("env", "enlist", ["f64"], "void"),
      stall: module.import("env", "stall", ["i32"], "void"),
    };
    this.#module = module;
  }

  define(definition: Definition): number {
    const { params, result } = definition;
    return this.#module.add(
      params.map(wasmType),
      result === "void" ? result : wasmType(result),
      printFunction(definition, this.#out),
    ).index;
  }

  host(name: HostName): number {
    return this.#host.get(name) as number;
  }

  parallel(kernel: number, argumentCount: number): number {
    const module = this.#module;
    return module.once(`parallel ${kernel}`, () => parallelRunner(module, this.#pool, kernel, argumentCount)).index;
  }

  custom(node: Apply, inputs: readonly CustomOperand[], outputs: readonly CustomOperand[]): number {
    const kernel = this.#module.procedure(inputs.length + outputs.length, (f, addresses) => {
      const operands = [...inputs, ...outputs].map((operand, i) => ({ ...operand, address: addresses[i] }));
      const { length } = inputs;
      customKernelOf(node)?.(f, {
        inputs: operands.slice(0, length),
        outputs: operands.slice(length),
        params: node.op.params,
      });
    });
    return kernel.index;
  }

  /** The module, which exports this function as `main`. */
  encode(main: number): Uint8Array<ArrayBuffer> {
    this.#module.export("main", { index: main });
    return this.#module.encode();
  }
}
