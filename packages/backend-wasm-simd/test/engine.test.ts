import { describe, expect, test } from "vitest";
import { inProcess } from "./in-process.ts";

const isLinux = process.platform === "linux";

function printed(body, options = {}) {
  const { status, stdout, stderr } = inProcess(body, options);
  expect(status, stderr).toBe(0);
  return stdout.trim();
}

/** Prints the thread count and the sum of `size` ones, after enough work to start workers; or else the error. */
const sumOfOnes = (size, options = "") => `
  try {
    const backend = wasm(${options});
    const f = tl.compile([x], x.exp().sum(), { backend });
    for (let call = 0; call < 20; call++) f(new Float64Array(1e6));
    await pause(300);
    console.log(backend.threads, f(new Float64Array(${size})).item());
  } catch (error) {
    console.log(error instanceof tl.BackendError, error.message);
  }`;

describe.runIf(process.versions.v8.startsWith("11.3."))("Node 20's switch for relaxed SIMD", () => {
  const isOn = `
    const { multiplyAddModule } = await import("./packages/backend-wasm-simd/dist/runtime/engine.js");
    console.log(WebAssembly.validate(multiplyAddModule({ fma: true, sharedMemory: false })));`;
  const product = "tl.compile([x], x.dot(x.exp()), { backend: wasm() })([1, 2]);";

  test.each([
    ["nothing", false, [], ""],
    ["dashes", true, ["--experimental-wasm-relaxed-simd"], ""],
    ["underscores", true, ["--experimental_wasm_relaxed_simd"], ""],
    ["a call", true, [], '(await import("node:v8")).setFlagsFromString("--experimental-wasm-relaxed-simd");'],
  ])("set by %s, it is left as it was", (_, expected, flags, before) => {
    expect(printed(before + product + isOn, { flags })).toBe(String(expected));
  });

  test("another thread may turn it off just before a compilation", () => {
    const body = `
      const { setFlagsFromString } = await import("node:v8");
      const { hasFusedMultiplyAdd } = await import("./packages/backend-wasm-simd/dist/runtime/features.js");
      let tries = 0;
      WebAssembly.Module = new Proxy(WebAssembly.Module, {
        construct(Module, args) {
          if (INTERFERES && ++tries % 4) setFlagsFromString("--no-experimental-wasm-relaxed-simd");
          return new Module(...args);
        },
      });
      console.log(hasFusedMultiplyAdd(), tl.compile([x], x.exp().sum(), { backend: wasm() })([0, 0]).item());`;
    expect(printed(body.replace("INTERFERES", "true"))).toBe(printed(body.replace("INTERFERES", "false")));
  });

  test("a program's worker threads can all compile at once", () => {
    const compileMany = `
      const { wasm } = await import("@tensorloom/backend-wasm-simd");
      const tl = await import("@tensorloom/frontend");
      const x = tl.vector("x");
      const f = tl.compile([x], x.exp().sum(), { backend: wasm({ threads: 1 }) });
      for (let size = 1; size <= 100; size++) if (f(new Float64Array(size)).item() !== size) throw new Error("wrong");`;
    const body = `
      const { Worker } = await import("node:worker_threads");
      const { once } = await import("node:events");
      const source = ${JSON.stringify(`(async () => { ${compileMany} })()`)};
      await Promise.all([1, 2, 3, 4].map(() => once(new Worker(source, { eval: true, execArgv: [] }), "exit")));`;
    expect(printed(body + isOn)).toBe("false");
  });
});

describe("what the engine refuses is a BackendError with the remedy", () => {
  test("WebAssembly", () => {
    expect(printed(sumOfOnes(1), { flags: ["--jitless"] })).toMatch(/^true .*no WebAssembly; turn off --jitless/);
  });

  test.runIf(process.arch === "x64")("SIMD", () => {
    expect(printed(sumOfOnes(1), { flags: ["--no-enable-sse4-1"] })).toMatch(/^true .*no SIMD.*SSE4\.1/);
  });

  test.runIf(isLinux)("any memory", () => {
    expect(printed(sumOfOnes(1), { kib: 4e6 })).toMatch(/^true .*reserve memory.*ulimit -v.*trap-handler/);
  });

  test("more memory", () => {
    const flags = ["--wasm-max-mem-pages=512"];
    expect(printed(sumOfOnes(1e7), { flags })).toMatch(/^true .*needs 77 MiB.*the system refused that much/);
  });

  test("a module", () => {
    const flags = ["--wasm-max-module-size=1000"];
    expect(printed(sumOfOnes(1), { flags })).toMatch(/^true wasm: the engine refused a module of \d+ bytes/);
  });
});

test("where 4 GiB is refused, the backend takes less and says how much", () => {
  const body = `
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
      construct(Memory, [limits]) {
        if (limits.maximum > 1024) throw new RangeError("Out of memory");
        return new Memory(limits);
      },
    });
    console.log(wasm().capabilities.limits.memoryBytes / 2 ** 20);
    ${sumOfOnes(1e7)}
    ${sumOfOnes(1e6, "{ threads: 2 }")}`;
  expect(printed(body)).toMatch(/^64\ntrue .*needs 77 MiB.*at most 64 MiB.*\n2 1000000$/);
});

test.runIf(isLinux && process.allowedNodeEnvironmentFlags.has("--disable-wasm-trap-handler"))(
  "under ulimit -v the remedy works, and no worker is started without room for it",
  () => {
    const options = { kib: 2e6, flags: ["--disable-wasm-trap-handler"] };
    expect(printed(sumOfOnes(1e7, "{ threads: 4 }"), options)).toBe("1 10000000");
  },
);

test("threads is 1 where Node's permissions forbid workers", () => {
  const permission = ["--permission", "--experimental-permission"].find((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  const body = `console.log(wasm({ threads: 2 }).threads); ${sumOfOnes(5, "{ threads: 2 }")}`;
  expect(printed(body, { flags: [permission, "--allow-fs-read=*"] })).toBe("1\n1 5");
});

test("xnnpack() leaves a program with its own handlers for errors, and no others", () => {
  const body = `
    const { xnnpack } = await import("@tensorloom/backend-wasm-simd/xnnpack");
    process.on("uncaughtException", (error) => console.log("caught", error));
    const starting = xnnpack();
    process.on("unhandledRejection", function (reason) { console.log("handled", reason); });
    await starting;
    console.log(process.listenerCount("uncaughtException"), process.listenerCount("unhandledRejection"));
    Promise.reject(1);
    await pause(1);
    setTimeout(() => { throw 2; });`;
  expect(printed(body)).toBe("1 1\nhandled 1\ncaught 2");
});
