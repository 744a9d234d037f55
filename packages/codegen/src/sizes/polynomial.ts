// A size that the code generator does not know is a polynomial with integer coefficients. Equal polynomials are one
// object, so `===` proves that two sizes, strides or offsets are equal in every call.

/** An integer: a size, a stride, a position, or 0 or 1 for a condition. */
export type Size = number | Polynomial;

export type Operator = "mul" | "floorDiv" | "maximum" | "minimum" | "lt" | "eq" | "where";

/** What is known of a value before any call. */
export interface Facts {
  /** 0 if the shapes of a call settle it. Otherwise how deep the block lies in which it becomes known, from 1. */
  readonly level: number;
  /** The longest chain of operators in it. */
  readonly height: number;
  readonly least: number;
  readonly most: number;
  /**
   * Its magnitude if every unknown were fairly large, and no terms cancelled, as an image's size less its filter's would.
   * Choices that must not depend on the call go by this.
   */
  readonly typical: number;
}

/** An unknown: an axis that the call gives, a value that the running code measures, or an operator on other sizes. */
export interface Atom extends Facts {
  readonly id: number;
  readonly kind: "given" | "measured" | Operator;
  readonly operands: readonly Size[];
}

export interface Term {
  readonly coefficient: number;
  /** In order of their ids. The constant term has none. */
  readonly atoms: readonly Atom[];
  readonly key: string;
}

const TYPICAL_SIZE = 256;
export const LONGEST_AXIS = 2 ** 32 - 1;
const INT64_END = 2 ** 63;

/** The polynomials of one program. */
export class SizeSpace {
  readonly #polynomials = new Map<string, Polynomial>();
  readonly #operations = new Map<string, Polynomial>();
  #atomsMade = 0;

  /** The size of an axis of an argument. */
  given(): Polynomial {
    return this.#atom("given", [], { level: 0, height: 0, least: 0, most: LONGEST_AXIS, typical: TYPICAL_SIZE });
  }

  /** A value that only the running code can tell. */
  measured(level: number, least = -INT64_END, most = INT64_END): Polynomial {
    return this.#atom("measured", [], { level, height: 0, least, most, typical: Math.min(most, TYPICAL_SIZE) });
  }

  /** The one polynomial that stands for this operation. */
  operation(kind: Operator, operands: readonly Size[], least: number, most: number, typical: number): Polynomial {
    let key: string = kind;
    for (const operand of operands) key += typeof operand === "number" ? ` ${operand}` : `#${operand.id}`;
    let result = this.#operations.get(key);
    if (!result) {
      const level = Math.max(...operands.map(levelOf));
      const height = 1 + Math.max(...operands.map((operand) => (typeof operand === "number" ? 0 : operand.height)));
      result = this.#atom(kind, operands, { level, height, least, most, typical });
      this.#operations.set(key, result);
    }
    return result;
  }

  #atom(kind: Atom["kind"], operands: readonly Size[], facts: Facts): Polynomial {
    return this.sum([termOf(1, [{ id: this.#atomsMade++, kind, operands, ...facts }])]) as Polynomial;
  }

  /** The sum of some terms, of which several may have the same atoms. */
  sum(parts: readonly Term[]): Size {
    const terms: Term[] = [];
    for (const term of parts.toSorted((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))) {
      const like = terms.at(-1)?.key === term.key ? terms.pop() : undefined;
      const coefficient = term.coefficient + (like?.coefficient ?? 0);
      if (coefficient !== 0) terms.push(like ? { ...term, coefficient } : term);
    }
    if (terms.every(({ atoms }) => atoms.length === 0)) return terms[0]?.coefficient ?? 0;
    const key = terms.map((term) => `${term.coefficient}*${term.key}`).join("+");
    let polynomial = this.#polynomials.get(key);
    if (!polynomial) {
      polynomial = new Polynomial(this, this.#polynomials.size, terms);
      this.#polynomials.set(key, polynomial);
    }
    return polynomial;
  }
}

export class Polynomial implements Facts {
  readonly space: SizeSpace;
  readonly id: number;
  readonly terms: readonly Term[];
  readonly level: number = 0;
  readonly height: number = 0;
  readonly least: number = 0;
  readonly most: number = 0;
  readonly typical: number = 0;
  /** Its sums and products so far, by the other operand. Most work asks for the same few again and again. */
  readonly sums: Map<Size, Size> = new Map();
  readonly products: Map<Size, Size> = new Map();

  constructor(space: SizeSpace, id: number, terms: readonly Term[]) {
    this.space = space;
    this.id = id;
    this.terms = terms;
    for (const { coefficient, atoms } of terms) {
      let ends: Range = { least: coefficient, most: coefficient };
      let typical = Math.abs(coefficient);
      for (const atom of atoms) {
        ends = productRange(ends, atom);
        typical *= atom.typical;
        this.level = Math.max(this.level, atom.level);
        this.height = Math.max(this.height, atom.height);
      }
      this.least += ends.least;
      this.most += ends.most;
      this.typical += typical;
    }
    if (mayWrap(this)) {
      this.least = -INT64_END;
      this.most = INT64_END;
    }
  }

  /** The atom that it is, if it is no more than one. */
  get atom(): Atom | undefined {
    const [{ coefficient, atoms }] = this.terms;
    return this.terms.length === 1 && coefficient === 1 && atoms.length === 1 ? atoms[0] : undefined;
  }

  /** The same for equal polynomials, and unlike any number. */
  toString(): string {
    return `#${this.id}`;
  }
}

export function termOf(coefficient: number, atoms: readonly Atom[]): Term {
  return { coefficient, atoms, key: atoms.map(({ id }) => id).join(".") };
}

type Range = Pick<Facts, "least" | "most">;

export function productRange({ least: a, most: b }: Range, { least: c, most: d }: Range): Range {
  return { least: Math.min(a * c, a * d, b * c, b * d), most: Math.max(a * c, a * d, b * c, b * d) };
}

export const termsOf = (size: Size): readonly Term[] => (typeof size === "number" ? [termOf(size, [])] : size.terms);
export const atomsOf = (size: Size): Atom[] =>
  typeof size === "number" ? [] : size.terms.flatMap((term) => term.atoms);
export const levelOf = (size: Size): number => (typeof size === "number" ? 0 : size.level);
export const leastOf = (size: Size): number => (typeof size === "number" ? size : size.least);
export const mostOf = (size: Size): number => (typeof size === "number" ? size : size.most);
export const typicalOf = (size: Size): number => (typeof size === "number" ? size : size.typical);

/** Whether computing it in int64 may wrap around, after which the laws of order do not hold for its parts. */
export function mayWrap(size: Size): boolean {
  if (typeof size === "number" || size.level === 0 || size.atom) return false;
  return Math.max(-size.least, size.most) > INT64_END / 2;
}
