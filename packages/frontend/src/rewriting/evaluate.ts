import { js } from "@tensorloom/backend-js";
import {
  type Apply,
  type Constant,
  claims,
  isBuiltIn,
  type KernelBackend,
  link,
  type NDArray,
  type OpName,
  Program,
} from "@tensorloom/ir/internal";

let reference: KernelBackend<false> | undefined;

/** Computes a node of constants on the reference backend. */
export function evaluate(node: Apply): readonly NDArray[] {
  reference ??= js();
  const { def, name, params } = node.op;
  const kernel = isBuiltIn(def) && claims(reference.capabilities, node) && reference.kernels[name as OpName];
  if (!kernel) return link(new Program({ inputs: [], outputs: node.outputs }), reference).run([]);
  // Linking costs far more than the scalar arithmetic that most folding is.
  const values = node.inputs.map((input) => (input as Constant).value);
  return kernel(values, params as never, node.shapesFor(values));
}
