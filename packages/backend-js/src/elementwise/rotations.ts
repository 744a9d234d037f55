// Hashes and random bits spend most of their time rotating words, which a graph spells with three ops.
import { type Apply, isConstant, isOp, ownerIf, type Variable } from "@tensorloom/ir/internal";
import type { Loop } from "./loop.ts";

interface Rotation {
  readonly word: Variable;
  readonly loop: Loop<number>;
}

const distanceOf = ({ inputs: [, bits] }: Apply): number =>
  isConstant(bits) && bits.value.size === 1 ? Number(bits.value.data[0]) : Number.NaN;

/** The node as one loop, if it is `(word << k) | (word >> (32 - k))` on uint32. */
export function rotationIn(node: Apply): Rotation | undefined {
  if (!isOp(node, "or") || node.outputs[0].type.dtype !== "uint32") return undefined;
  const [a, b] = node.inputs;
  const up = ownerIf(a, "shiftLeft") ?? ownerIf(b, "shiftLeft");
  const down = ownerIf(a, "shiftRight") ?? ownerIf(b, "shiftRight");
  if (!up || !down || up.inputs[0] !== down.inputs[0]) return undefined;
  const left = distanceOf(up);
  const right = distanceOf(down);
  if (left + right !== 32) return undefined;
  return {
    word: up.inputs[0],
    loop(n, out, word) {
      for (let i = 0; i < n; i++) out[i] = (word[i] << left) | (word[i] >>> right);
    },
  };
}
