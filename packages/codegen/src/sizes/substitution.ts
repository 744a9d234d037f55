import { postorder } from "@tensorloom/ir/internal";
import { add, mul, OPERATORS } from "./arithmetic.ts";
import { type Atom, atomsOf, type Polynomial, type Size, termOf } from "./polynomial.ts";

/** Replaces some atoms in sizes, and simplifies what is left. */
export class Substitution {
  readonly #replacements = new Map<Atom, Size>();
  readonly #atomImages = new Map<Atom, Size>();
  readonly #images = new Map<Polynomial, Size>();

  /** From now on `atom` stands for `size`, which must not depend on it. */
  replace(atom: Atom, size: Size): void {
    this.#replacements.set(atom, size);
    this.#atomImages.clear();
    this.#images.clear();
  }

  readonly of = (size: Size): Size => {
    if (typeof size === "number" || this.#replacements.size === 0) return size;
    const known = this.#images.get(size);
    if (known !== undefined) return known;
    // Operands first, so that a long chain of operators needs no deep recursion.
    const isNew = (atom: Atom): boolean => !this.#atomImages.has(atom);
    const partsOf = (atom: Atom): Atom[] => {
      const replacement = this.#replacements.get(atom);
      return (replacement === undefined ? atom.operands : [replacement]).flatMap(atomsOf).filter(isNew);
    };
    for (const atom of postorder(atomsOf(size).filter(isNew), partsOf)) {
      this.#atomImages.set(atom, this.#imageOf(atom, size));
    }
    const image = size.terms
      .map(({ coefficient, atoms }) =>
        atoms.reduce<Size>((term, atom) => mul(term, this.#atomImages.get(atom) as Size), coefficient),
      )
      .reduce(add);
    this.#images.set(size, image);
    return image;
  };

  #imageOf(atom: Atom, { space }: Polynomial): Size {
    const replacement = this.#replacements.get(atom);
    if (replacement !== undefined) return this.of(replacement);
    if (atom.kind === "given" || atom.kind === "measured") return space.sum([termOf(1, [atom])]);
    const [a, b, c] = atom.operands.map(this.of);
    return OPERATORS[atom.kind](a, b, c);
  }
}
