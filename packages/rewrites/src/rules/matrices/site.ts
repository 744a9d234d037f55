import {
  type Apply,
  type Extent,
  literal,
  matrices,
  prim,
  requireEqual,
  SymbolicShapes,
  type Variable,
} from "@tensorloom/ir/internal";
import type { RuleContext } from "../../rule.ts";
import { type Analysis, assemble, type Form, isAssembled, type Structure } from "./structure.ts";
import { isSquare, resized, sidesOf } from "./views.ts";

/** A node that is being replaced by a method that suits its matrices. */
export class Site {
  readonly context: RuleContext;
  readonly isForDerivative: boolean;
  readonly #node: Apply;
  readonly #analysis: Analysis;

  constructor(node: Apply, analysis: Analysis) {
    this.context = analysis.context;
    this.isForDerivative = analysis.isForDerivative;
    this.#node = node;
    this.#analysis = analysis;
  }

  structureOf(a: Variable): Structure {
    return this.#analysis.of(a);
  }

  rowsOf(a: Variable): Extent {
    return sidesOf(a, this.context)[0];
  }

  columnsOf(a: Variable): Extent {
    return sidesOf(a, this.context)[1];
  }

  /**
   * `x`, once the sizes that the node needs to be equal are. A method starts from such a value, so that it fails as the
   * node would, also in a derivative or a loop's body, and never broadcasts where the node would not.
   */
  checked(x: Variable): Variable {
    const shapes = new SymbolicShapes({ has: () => true });
    for (const input of this.#node.inputs) shapes.assume(input, this.context.shapeOf(input));
    return shapes
      .conditionsOf(this.#node)
      .filter(({ relation }) => relation === "equal")
      .reduce((value, { a, b, why }) => requireEqual(value, a, b, `${why} ({0} and {1})`), x);
  }

  /**
   * The parts of a square matrix, each as a square of as many rows. If one is not square the whole is singular, and so
   * is the matrix of zeros that then stands for that part.
   */
  squaredParts({ parts }: Form): Variable[] {
    return parts.map((part) => this.#squared(part));
  }

  #squared(part: Variable): Variable {
    if (isSquare(part, this.context)) return part;
    const { form } = this.structureOf(part);
    if (isAssembled(form)) return assemble(form, this.squaredParts(form));
    const [rows, columns] = prim.sizeVariables(sidesOf(part, this.context));
    return prim.where(prim.eq(rows, columns), resized(part, -1, this.rowsOf(part), this.context), 0);
  }
}

/** `x`, with NaN wherever `isSound` is false. It is a product, which keeps the structure and spoils a gradient too. */
export function spoiledUnless(isSound: Variable, x: Variable): Variable {
  return prim.mul(x, prim.where(isSound, literal(1, x.type.dtype), NaN));
}

/** For each matrix, whether a test holds all along its diagonal, in a shape that broadcasts against the matrices. */
export const alongDiagonal = (holds: Variable): Variable => matrices.perMatrix(prim.all(holds, [holds.ndim - 1]));
