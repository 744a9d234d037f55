import {
  type Apply,
  type Extent,
  size as extents,
  type Operand,
  type Requirements,
  TensorType,
  Variable,
} from "@tensorloom/ir/internal";
import { add, floorDiv, maximum, minimum, mul, type Size, sub } from "../sizes/index.ts";
import type { Sizes } from "../steps/index.ts";
import { Unplannable } from "./assumptions.ts";
import type { NodeRequirements } from "./requirements.ts";

const ARITHMETIC = { add, sub, mul, floorDiv, maximum, minimum };
const SIZE_TYPE = new TensorType("int64", []);

const isSize = ({ type }: Variable): boolean => type.equals(SIZE_TYPE);

/** Runs ops' own shape rules on the code generator's sizes, by giving each a symbol of the graph's to stand in for it. */
export class ShapeRules {
  readonly #standIns = new Map<Size, Extent>();
  readonly #meanings = new Map<Extent, Size>();

  readonly #extentOf = (size: Size): Extent => {
    if (typeof size === "number") return size;
    let standIn = this.#standIns.get(size);
    if (standIn === undefined) {
      standIn = extents.from(new Variable(SIZE_TYPE));
      this.#standIns.set(size, standIn);
      this.#meanings.set(standIn, size);
    }
    return standIn;
  };

  readonly #sizeOf = (extent: Extent | null): Size => {
    if (typeof extent === "number") return extent;
    if (extent === null) throw new Unplannable();
    const { term } = extent;
    if (!("left" in term)) return this.#meanings.get(extent) as Size;
    if (term.kind === "broadcast") throw new Unplannable();
    return ARITHMETIC[term.kind](this.#sizeOf(term.left), this.#sizeOf(term.right));
  };

  /** The shapes of a node's outputs. `valueAt` gives what the int64 scalar at a position holds. */
  shapesOf(
    node: Apply,
    shapes: readonly Sizes[],
    valueAt: (position: number) => Size,
    must: NodeRequirements,
  ): Sizes[] {
    const extentOf = this.#extentOf;
    const sizeOf = this.#sizeOf;
    const operands = shapes.map(
      (shape, position): Operand => ({
        shape: shape.map(extentOf),
        get value() {
          return isSize(node.inputs[position]) ? extentOf(valueAt(position)) : null;
        },
      }),
    );
    const requirements: Requirements = {
      equal: (a, b, why) => extentOf(must.equal(sizeOf(a), sizeOf(b), why)),
      atMost: (a, b, why) => must.atMost(sizeOf(a), sizeOf(b), why),
      broadcast: (a, b) => extentOf(must.broadcast(sizeOf(a), sizeOf(b))),
      stretch: (a, b, why) => must.stretch(sizeOf(a), sizeOf(b), why),
    };
    return node.op.def.shapes(operands, node.op.params, requirements).map((shape) => shape.map(sizeOf));
  }
}
