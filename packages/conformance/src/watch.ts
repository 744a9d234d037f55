import type { Backend, CompilingBackend, KernelBackend } from "@tensorloom/ir/internal";

/** A backend that acts as another does, and counts the work that it is given. */
export interface Watched {
  readonly backend: Backend;
  /** The kernels called and the nodes compiled so far. */
  readonly work: number;
}

type Count = (work: number) => void;

function countingKernels({ name, capabilities, kernels }: KernelBackend, count: Count): KernelBackend {
  const get = (_: object, op: string): unknown => {
    const kernel = Reflect.get(kernels, op);
    const counted = (...args: unknown[]): unknown => {
      count(1);
      return kernel(...args);
    };
    return kernel && counted;
  };
  return { name, capabilities, kernels: new Proxy({}, { get }) };
}

function countingNodes(backend: CompilingBackend, count: Count): CompilingBackend {
  return {
    name: backend.name,
    capabilities: backend.capabilities,
    compile(program) {
      count(program.nodes.length);
      return backend.compile(program);
    },
  };
}

export function watch(backend: Backend): Watched {
  let work = 0;
  const count: Count = (more) => {
    work += more;
  };
  return {
    backend: "kernels" in backend ? countingKernels(backend, count) : countingNodes(backend, count),
    get work() {
      return work;
    },
  };
}
