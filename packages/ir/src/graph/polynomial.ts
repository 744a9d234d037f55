// Sizes multiplied out, which shows the terms that a sum or a difference cancels.

/** An unknown. Ids put unknowns in order. */
interface Unknown {
  readonly id: number;
}

export interface Monomial<U> {
  readonly coefficient: number;
  /** In order of their ids. The constant term has none. */
  readonly factors: readonly U[];
}

/** Integer coefficients, none of them 0, keyed by the ids of the factors. */
export type Polynomial<U> = ReadonlyMap<string, Monomial<U>>;

/** Past these, a result is `undefined`, so that an operation takes bounded time. */
const MOST = { terms: 16, degree: 16 };
const CONSTANT = "";

const isInBounds = ({ coefficient, factors }: Monomial<unknown>): boolean =>
  Number.isSafeInteger(coefficient) && factors.length <= MOST.degree;

/** The sum of the terms and `start`, if it is small and its coefficients are exact. */
export function sumOf<U extends Unknown>(
  terms: readonly Monomial<U>[],
  start?: Polynomial<U>,
): Polynomial<U> | undefined {
  const sum = new Map<string, Monomial<U>>(start);
  for (const term of terms) {
    const key = term.factors.map(({ id }) => id).join();
    const total = { ...term, coefficient: term.coefficient + (sum.get(key)?.coefficient ?? 0) };
    if (!isInBounds(term) || !isInBounds(total)) return undefined;
    if (total.coefficient === 0) sum.delete(key);
    else sum.set(key, total);
  }
  return sum.size <= MOST.terms ? sum : undefined;
}

/** `a + sign * b`. */
export function plus<U extends Unknown>(a: Polynomial<U>, b: Polynomial<U>, sign: 1 | -1): Polynomial<U> | undefined {
  const signed = [...b.values()].map((term) => ({ ...term, coefficient: sign * term.coefficient }));
  return sumOf(signed, a);
}

/** `a * b`. */
export function times<U extends Unknown>(a: Polynomial<U>, b: Polynomial<U>): Polynomial<U> | undefined {
  if (a.size * b.size > MOST.terms) return undefined;
  const product = (x: Monomial<U>, y: Monomial<U>): Monomial<U> => ({
    coefficient: x.coefficient * y.coefficient,
    factors: [...x.factors, ...y.factors].sort((p, q) => p.id - q.id),
  });
  return sumOf([...a.values()].flatMap((x) => [...b.values()].map((y) => product(x, y))));
}

/** The number that the polynomial is, if it has no unknown. */
export function constantIn(polynomial: Polynomial<unknown>): number | undefined {
  return polynomial.size === 0 ? 0 : polynomial.size === 1 ? polynomial.get(CONSTANT)?.coefficient : undefined;
}

/** Whether a term of `part`, other than the constant, is gone from `sum`. */
export function losesTerm(part: Polynomial<unknown>, sum: Polynomial<unknown>): boolean {
  return [...part.keys()].some((key) => key !== CONSTANT && !sum.has(key));
}
