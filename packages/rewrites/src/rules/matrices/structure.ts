// The one analysis of matrices: what each op says about its result, given what is known of its operands.
import {
  type Apply,
  type Assumptions,
  isBuiltIn,
  isOp,
  type NodeOf,
  type OpName,
  postorder,
  prim,
  requireEqual,
  sameShape,
  size,
  type Variable,
} from "@tensorloom/ir/internal";
import { applyLike, isPureElementwise, isTensorConstant, uniformValue } from "../../inspect.ts";
import type { RuleContext } from "../../rule.ts";
import { isScatteredDiagonal, type Zeros, zerosOfConstant, zerosOfMask } from "./masks.ts";
import { baseOf, isPerMatrix, isSquare, orientationOf, sidesOf } from "./views.ts";

/**
 * A matrix in terms of others, which have its rank. A `gram` is its one part times that part's transpose, and the parts
 * of a `diagonalSum` are square diagonal matrices that are not known to have one size.
 */
export interface Form {
  readonly kind: "kronecker" | "blocks" | "inverse" | "gram" | "diagonalSum";
  readonly parts: readonly Variable[];
}

/**
 * What is known of every matrix of a stack. A zero counts as one even where NaN may have taken its place, and a matrix
 * that is not square is `orthogonal` if the fewer of its rows and its columns are orthonormal.
 */
export interface Structure extends Partial<Assumptions> {
  /** Symmetric, with no eigenvalue below 0. */
  readonly semidefinite?: boolean;
  readonly form?: Form;
}

type Fact = Exclude<keyof Structure, "form">;

const NOTHING: Structure = {};
const FACTS: readonly Fact[] = ["lower", "upper", "symmetric", "semidefinite", "positiveDefinite", "orthogonal"];
const ZEROS: readonly Fact[] = ["lower", "upper"];

/** Whether the matrix is put together from smaller ones. */
export const isAssembled = (form: Form | undefined): form is Form & { readonly kind: "kronecker" | "blocks" } =>
  form?.kind === "kronecker" || form?.kind === "blocks";

/** The matrix of such a form, from other parts. */
export const assemble = ({ kind }: Form, parts: readonly Variable[]): Variable =>
  kind === "kronecker" ? prim.kron(parts[0], parts[1]) : prim.blockDiag(parts);

export const isDiagonal = ({ lower, upper }: Structure): boolean => Boolean(lower && upper);
export const isTriangular = ({ lower, upper }: Structure): boolean => Boolean(lower || upper);
/** Whether something much smaller than the matrix describes it. */
export const isCompact = (own: Structure): boolean =>
  isDiagonal(own) || isAssembled(own.form) || own.form?.kind === "diagonalSum";

const factsWhere = (facts: readonly Fact[], holds: (fact: Fact) => unknown): Structure =>
  Object.fromEntries(facts.filter(holds).map((fact) => [fact, true]));
const inAll = (facts: readonly Fact[], ...all: Structure[]): Structure =>
  factsWhere(facts, (fact) => all.every((each) => each[fact]));
const inAny = (facts: readonly Fact[], ...all: Structure[]): Structure =>
  factsWhere(facts, (fact) => all.some((each) => each[fact]));

const mapParts = (form: Form | undefined, map: (part: Variable, i: number) => Variable): Form | undefined =>
  form && { ...form, parts: form.parts.map(map) };

/** The sign that every element is known to have: 1 if above 0, and 0 if at least 0. */
function leastSign(x: Variable): 0 | 1 | undefined {
  let node = x.owner;
  while (isOp(node, "dimshuffle")) node = node.inputs[0].owner;
  const value = uniformValue(x) ?? NaN;
  if (value > 0 || isOp(node, "exp") || isOp(node, "softplus")) return 1;
  if (isOp(node, "pow")) return (uniformValue(node.inputs[1]) ?? 1) % 2 === 0 ? 0 : undefined;
  return isOp(node, "abs") || (isOp(node, "mul") && node.inputs[0] === node.inputs[1]) ? 0 : undefined;
}

/** What an op's rule is told. */
interface Known {
  /** The output in question. */
  readonly x: Variable;
  readonly context: RuleContext;
  /** The structure of each input. That of an elementwise op's operand counts only if it is not stretched. */
  readonly operands: readonly Structure[];
  /** The same, before any stretching. */
  readonly unstretched: readonly Structure[];
}

type Transfer<N extends OpName> = (node: NodeOf<N>, known: Known) => Structure;

/** The structure of a product with, or a quotient by, one value for each matrix. */
function scaled(node: Apply, position: number, { x, operands }: Known): Structure {
  const own = operands[position];
  const { form } = own;
  const factor = node.inputs[1 - position];
  const sign = factor && leastSign(factor);
  const scales = (isAssembled(form) || form?.kind === "diagonalSum") && x.ndim === node.inputs[position].ndim;
  const scale = (part: Variable, i: number): Variable =>
    i === 0 || form?.kind !== "kronecker" ? applyLike(node, node.inputs.with(position, part))[0] : part;
  return {
    ...inAll([...ZEROS, "symmetric"], own),
    semidefinite: own.semidefinite && sign !== undefined,
    positiveDefinite: own.positiveDefinite && sign === 1,
    form: scales ? mapParts(form, scale) : undefined,
  };
}

/** For an op that leaves the matrices as they are. */
function unchanged(node: Apply, { operands: [own] }: Known): Structure {
  return { ...own, form: mapParts(own.form, (part) => applyLike(node, node.inputs.with(0, part))[0]) };
}

/** The facts of the parts carry over to a matrix in which all but one of them are square. */
function assembled(kind: Form["kind"], { inputs }: Apply, { operands, context }: Known, free: number): Structure {
  const areAligned = inputs.every((part, i) => i === free || isSquare(part, context));
  return { ...(areAligned && inAll(FACTS, ...operands)), form: { kind, parts: inputs } };
}

/** Keeps the analysis of a long sum linear. */
const MOST_TERMS = 16;

/** The form of a sum or difference of diagonal matrices, where it is not known to be diagonal itself. */
function diagonalSum(node: Apply, { x, context, operands, unstretched }: Known): Form | undefined {
  if (operands.every(isDiagonal) || node.inputs.some(isPerMatrix)) return undefined;
  const [first, second] = node.inputs.map((input, i) => {
    const { form } = unstretched[i];
    if (form?.kind === "diagonalSum") return form.parts;
    return isDiagonal(unstretched[i]) && isSquare(input, context) ? [input] : undefined;
  });
  if (!first || !second || first.length + second.length > MOST_TERMS) return undefined;
  const terms = [...first, ...(isOp(node, "sub") ? second.map((term) => prim.neg(term)) : second)];
  return { kind: "diagonalSum", parts: terms.map((term) => prim.padRank(term, x.ndim)) };
}

function isTransposeOf(a: Variable, b: Variable): boolean {
  const first = baseOf(a);
  const second = baseOf(b);
  return first.base === second.base && first.isTransposed !== second.isTransposed;
}

const mask = (node: Apply): Structure => zerosOfMask(node);

const TRANSFERS: { readonly [N in OpName]?: Transfer<N> } = {
  ...{ eq: mask, lt: mask, le: mask, gt: mask, ge: mask },
  diagonalMatrix: ({ inputs: [diagonal] }, { x, context }) => {
    const sign = isSquare(x, context) ? leastSign(diagonal) : undefined;
    return { lower: true, upper: true, semidefinite: sign !== undefined };
  },
  reshape: (_, { x, context }) => (isScatteredDiagonal(x, context) ? { lower: true, upper: true } : NOTHING),
  kron: (node, known) => assembled("kronecker", node, known, 0),
  blockDiag: (node, known) => assembled("blocks", node, known, node.inputs.length - 1),

  cholesky: () => ({ lower: true }),
  qr: (_, { x }) => (x.index === 0 ? { orthogonal: true } : { upper: true }),
  eigh: (_, { x }) => ({ orthogonal: x.index === 1 }),
  svd: (_, { x }) => ({ orthogonal: x.index !== 1 }),
  inv({ inputs: [a] }, { operands, context }) {
    const [rows, columns] = sidesOf(a, context);
    const square = requireEqual(a, rows, columns, "the matrix must be square, but its sizes differ ({0} and {1})");
    return { ...inAll(FACTS, ...operands), form: { kind: "inverse", parts: [square] } };
  },
  solveTriangular: ({ op }, { operands }) => inAll([op.params.lower ? "lower" : "upper"], operands[1]),
  matmul({ inputs: [a, b] }, { operands, context }) {
    const zeros = inAll(ZEROS, ...operands);
    if (isTransposeOf(a, b)) return { ...zeros, semidefinite: true, form: { kind: "gram", parts: [a] } };
    return isSquare(a, context) && isSquare(b, context) ? { ...zeros, ...inAll(["orthogonal"], ...operands) } : zeros;
  },

  check: unchanged,
  assertShape: (_, { operands: [own] }) => own,
  broadcast: (_, { operands }) => inAll(FACTS, ...operands.slice(0, 1)),
  dimshuffle(node, known) {
    const orientation = orientationOf(node);
    const [own] = known.operands;
    if (orientation !== "transposed") return orientation ? unchanged(node, known) : NOTHING;
    const { axes } = node.op.params;
    const form =
      own.form?.kind === "gram"
        ? mapParts(own.form, (part) => prim.matrixTranspose(prim.dimshuffle(part, axes)))
        : unchanged(node, known).form;
    return { ...own, lower: own.upper, upper: own.lower, form };
  },
  // The top left corner of a matrix, and a matrix as that corner among zeros.
  window: ({ op, inputs: [, start] }, { operands: [own] }) =>
    op.params.step === 1 && uniformValue(start) === 0 ? inAll(ZEROS, own) : NOTHING,
  putWindow: ({ op, inputs: [around, , start] }, { operands }) =>
    op.params.step === 1 && uniformValue(start) === 0 && uniformValue(around) === 0
      ? inAll(ZEROS, operands[1])
      : NOTHING,

  // Rounding to another precision could spoil the other facts. A diagonal of booleans has no negative element.
  cast: ({ inputs: [from] }, { x, context, operands: [own] }) => ({
    ...inAll(ZEROS, own),
    semidefinite: from.type.dtype === "bool" && isDiagonal(own) && isSquare(x, context),
  }),
  abs: (_, { operands }) => inAll(ZEROS, ...operands),
  sqrt: (_, { operands }) => inAll(ZEROS, ...operands),
  neg: (node, known) => scaled(node, 0, known),
  mul(node, known) {
    const factor = node.inputs.findIndex(isPerMatrix);
    return factor < 0 ? inAny(ZEROS, ...known.operands) : scaled(node, 1 - factor, known);
  },
  div: (node, known) => (isPerMatrix(node.inputs[1]) ? scaled(node, 0, known) : inAll(ZEROS, known.operands[0])),
  add(node, known) {
    const { x, context, operands } = known;
    return {
      ...inAll([...ZEROS, "semidefinite"], ...operands),
      symmetric: isTransposeOf(node.inputs[0], node.inputs[1]) && isSquare(x, context),
      positiveDefinite: operands.every((own) => own.semidefinite) && operands.some((own) => own.positiveDefinite),
      form: diagonalSum(node, known),
    };
  },
  sub: (node, known) => ({ ...inAll(ZEROS, ...known.operands), form: diagonalSum(node, known) }),
  where({ inputs: [chooser, whenTrue, whenFalse] }, { x, context, operands }) {
    if (uniformValue(whenFalse) === 0) return inAny(ZEROS, operands[0], operands[1]);
    if (uniformValue(whenTrue) !== 0 || !sameShape(sidesOf(chooser, context), sidesOf(x, context)))
      return inAll(ZEROS, operands[1], operands[2]);
    const hidden: Zeros = chooser.owner ? zerosOfMask(chooser.owner, true) : zerosOfConstant(chooser, true);
    return inAny(ZEROS, hidden, operands[2]);
  },
};

const transferOf = ({ op }: Apply): Transfer<never> | undefined =>
  isBuiltIn(op.def) ? TRANSFERS[op.name as OpName] : undefined;

function ofConstant(x: Variable): Structure {
  const zeros = zerosOfConstant(x);
  const isSquare = size.of(x, -2) === size.of(x, -1);
  return isDiagonal(zeros) && isSquare && isTensorConstant(x)
    ? { ...zeros, semidefinite: x.value.data.every((cell) => cell >= 0) }
    : zeros;
}

/** Works out the structure of each variable once. */
export class Analysis {
  readonly context: RuleContext;
  /**
   * The graph is about to be differentiated. Only what holds for all values of its leaves may be used then, and what
   * the user assumes does not: a derivative also looks in the directions that would break it.
   */
  readonly isForDerivative: boolean;
  readonly #known = new Map<Variable, Structure>();

  constructor(context: RuleContext, isForDerivative: boolean) {
    this.context = context;
    this.isForDerivative = isForDerivative;
  }

  of(x: Variable): Structure {
    const sourcesOf = (variable: Variable): readonly Variable[] => {
      const node = variable.owner;
      if (!node || variable.ndim < 2 || this.#known.has(variable)) return [];
      return transferOf(node) || isOp(node, "assume") || isPureElementwise(node.op.def) ? node.inputs : [];
    };
    for (const variable of postorder([x], sourcesOf)) {
      if (!this.#known.has(variable)) this.#known.set(variable, this.#completed(variable, this.#derived(variable)));
    }
    return this.#known.get(x) as Structure;
  }

  #derived(x: Variable): Structure {
    const node = x.owner;
    if (x.ndim < 2) return NOTHING;
    if (!node) return ofConstant(x);
    const { context } = this;
    const stretches = node.op.def.elementwise || isOp(node, "broadcast");
    const unstretched = node.inputs.map((input) => this.#known.get(input) ?? NOTHING);
    const operands = node.inputs.map((input, i) => {
      const own = unstretched[i];
      // An operand that is stretched, as a 1 by 1 mask may be, has its zeros elsewhere.
      return own === NOTHING || !stretches || sameShape(sidesOf(input, context), sidesOf(x, context)) ? own : NOTHING;
    });
    if (isOp(node, "assume")) {
      return this.isForDerivative ? operands[0] : { ...operands[0], ...inAll(FACTS, node.op.params) };
    }
    const own = transferOf(node)?.(node as never, { x, context, operands, unstretched }) ?? NOTHING;
    const keepsSymmetry =
      isPureElementwise(node.op.def) &&
      operands.some(({ symmetric }) => symmetric) &&
      operands.every(({ symmetric }, i) => symmetric || isPerMatrix(node.inputs[i]));
    return keepsSymmetry ? { ...own, symmetric: true } : own;
  }

  /** Adds what follows from the facts. */
  #completed(x: Variable, own: Structure): Structure {
    if (!own.form && !FACTS.some((fact) => own[fact])) return NOTHING;
    const semidefinite = own.semidefinite || own.positiveDefinite;
    const symmetric = own.symmetric || semidefinite || (isDiagonal(own) && isSquare(x, this.context));
    const zeros = symmetric && isTriangular(own) && { lower: true, upper: true };
    return { ...own, ...zeros, symmetric, semidefinite };
  }
}

const analyses = [false, true].map(() => new WeakMap<RuleContext, Analysis>());

/** The analysis that the rules of one sweep share. */
export function analysisIn(context: RuleContext, isForDerivative: boolean): Analysis {
  const known = analyses[Number(isForDerivative)];
  if (!known.has(context)) known.set(context, new Analysis(context, isForDerivative));
  return known.get(context) as Analysis;
}
