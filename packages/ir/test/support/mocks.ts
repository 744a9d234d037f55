import { js } from "@tensorloom/backend-js";
import { DTYPE_GROUPS, link, opsWith, TensorType, toNDArray, Variable } from "@tensorloom/ir";

export const variable = (name, shape = [null], dtype = "float64") => new Variable(new TensorType(dtype, shape), name);
export const sharedOf = (data, name?) => {
  const value = toNDArray(data);
  return new TensorType(
    value.dtype,
    value.shape.map(() => null),
  ).makeShared(value, name);
};
export const plain = (arrays) => arrays.map((array) => array.toArray());

const later = (value) => new Promise((resolve) => setTimeout(resolve, 0)).then(value);

/** A compiling backend that hands each program to the reference, and keeps a log of what it is asked. */
export function mockCompiler({ without = [], async = false, supports = undefined } = {}) {
  const reference = js();
  const names = [...Object.keys(reference.kernels), "scan", "cond"].filter((name) => !without.includes(name));
  const log = { compiled: [], disposed: 0, runs: 0 };
  return {
    log,
    name: "mock",
    capabilities: {
      async,
      dtypes: DTYPE_GROUPS.real,
      ops: opsWith(names, DTYPE_GROUPS.real),
      keepsNonFinite: true,
      supports,
    },
    compile(program) {
      log.compiled.push(program);
      const runner = link(program, reference);
      const run = (args) => {
        log.runs++;
        return runner.run(args);
      };
      return { run: async ? (args) => later(() => run(args)) : run, dispose: () => log.disposed++ };
    },
  };
}

/** The reference backend with some kernels replaced. */
export function withKernels(kernels, name = "altered") {
  const reference = js();
  return { ...reference, name, kernels: { ...reference.kernels, ...kernels } };
}
