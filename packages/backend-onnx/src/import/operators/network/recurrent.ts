import { type Extent, prim, range, size, type Variable } from "@tensorloom/ir/internal";
import { flag, float, floats, int, since, texts, word } from "../../attributes.ts";
import { clip, demandRank, itemOf, stack } from "../../helpers.ts";
import { type AnyOperator, fromOpset, type Operators, operator } from "../../operator.ts";
import { demand, Unsupported } from "../../refusal.ts";
import { matmul } from "../tensor/products.ts";
import { elu, hardSigmoid, leakyRelu, relu, softsign } from "./activations.ts";

const { add, mul, sub } = prim;

type Activation = (x: Variable) => Variable;

/** Each takes as many alphas and betas as it has defaults for. */
const ACTIVATIONS: Record<string, [defaults: number[], (x: Variable, alpha: number, beta: number) => Variable]> = {
  relu: [[], relu],
  tanh: [[], prim.tanh],
  sigmoid: [[], prim.sigmoid],
  softsign: [[], softsign],
  softplus: [[], prim.softplus],
  elu: [[1], elu],
  leakyrelu: [[0.01], leakyRelu],
  thresholdedrelu: [[1], (x, alpha) => prim.where(prim.ge(x, alpha), x, 0)],
  hardsigmoid: [[0.2, 0.5], hardSigmoid],
  affine: [[1, 0], (x, alpha, beta) => add(mul(alpha, x), beta)],
  scaledtanh: [[1, 1], (x, alpha, beta) => mul(alpha, prim.tanh(mul(beta, x)))],
};

function activationsOf(names: readonly string[], lists: readonly (readonly number[])[]): Activation[] {
  const queues = lists.map((list) => [...list]);
  return names.map((name) => {
    if (!Object.hasOwn(ACTIVATIONS, name.toLowerCase())) throw new Unsupported(`the activation ${name}`);
    const [defaults, apply] = ACTIVATIONS[name.toLowerCase()];
    const [alpha, beta] = defaults.map((fallback, i) => queues[i].shift() ?? fallback);
    return (x) => apply(x, alpha, beta);
  });
}

/** What one step of one direction works with. The gates lie side by side along the last axis. */
interface Step {
  /** The input's part of every gate, with its bias. */
  readonly input: Variable;
  /** The hidden state, and for an LSTM the cell state. */
  readonly states: readonly Variable[];
  readonly peepholes: Variable | undefined;
  readonly activations: readonly Activation[];
  /** The cell's own flag. */
  readonly variant: boolean;
  /** The part of `gates` for gate `i`. */
  gate(gates: Variable, i: number): Variable;
  /** A state's part of `count` gates from `first` on, with its bias. */
  recur(state: Variable, first: number, count: number): Variable;
  /** Limits what goes into a gate's activation. */
  bounded(x: Variable): Variable;
}

interface CellKind {
  readonly gates: number;
  readonly states: number;
  readonly activations: readonly string[];
  readonly flagName?: string;
  step(step: Step): Variable[];
}

const RNN: CellKind = {
  gates: 1,
  states: 1,
  activations: ["Tanh"],
  step: ({ input, states: [h], activations: [f], recur, bounded }) => [f(bounded(add(input, recur(h, 0, 1))))],
};

const GRU: CellKind = {
  gates: 3,
  states: 1,
  activations: ["Sigmoid", "Tanh"],
  flagName: "linear_before_reset",
  step({ input, states: [h], activations: [f, g], variant, gate, recur, bounded }) {
    const recurrent = recur(h, 0, 2);
    const [update, reset] = [0, 1].map((i) => f(bounded(add(gate(input, i), gate(recurrent, i)))));
    const memory = variant ? mul(reset, recur(h, 2, 1)) : recur(mul(reset, h), 2, 1);
    return [add(mul(sub(1, update), g(bounded(add(gate(input, 2), memory)))), mul(update, h))];
  },
};

const LSTM: CellKind = {
  gates: 4,
  states: 2,
  activations: ["Sigmoid", "Tanh", "Tanh"],
  flagName: "input_forget",
  step({ input, states: [hidden, cell], peepholes, activations: [f, g, h], variant, gate, recur, bounded }) {
    const gates = add(input, recur(hidden, 0, 4));
    const open = (i: number, seen: Variable): Variable =>
      f(bounded(peepholes ? add(gate(gates, i), mul(gate(peepholes, i), seen)) : gate(gates, i)));
    const admit = open(0, cell);
    const next = add(mul(variant ? sub(1, admit) : open(2, cell), cell), mul(admit, g(bounded(gate(gates, 3)))));
    return [mul(open(1, next), h(next)), next];
  },
};

const ATTRIBUTES = {
  activation_alpha: floats([]),
  activation_beta: floats([]),
  activations: texts(undefined),
  clip: float(undefined),
  direction: word("forward", "reverse", "bidirectional"),
  hidden_size: int(undefined),
  layout: since(14, flag()),
};

const swapped = (x: Variable): Variable => prim.moveAxis(x, 1, 0);

function recurrent(kind: CellKind): AnyOperator {
  const attributes = { ...ATTRIBUTES, ...(kind.flagName && { [kind.flagName]: flag() }) };
  const arity = [3, kind.states === 2 ? 8 : 6] as const;
  const definition = operator(arity, attributes, ([data, w, r, bias, lengths, ...rest], settings) => {
    for (const operand of [data, w, r]) demandRank(operand, 3, 3);
    const timeMajor = (x: Variable): Variable => (settings.layout ? swapped(x) : x);
    const x = timeMajor(data);
    const hidden = size.of(r, 2);
    const limit = settings.clip;
    const directions = range(settings.direction === "bidirectional" ? 2 : 1);
    const width = size.mul(hidden, kind.gates);
    demand(typeof hidden !== "number" || hidden === (settings.hidden_size ?? hidden), "hidden_size does not fit R");
    const names = settings.activations ?? directions.flatMap(() => kind.activations);
    const count = kind.activations.length;
    demand(names.length >= count * directions.length, `each direction needs ${count} activations`);
    const activations = activationsOf(names, [settings.activation_alpha, settings.activation_beta]);
    const [steps, batch] = size.shapeOf(x);
    const part = (y: Variable, first: number, gates = 1): Variable =>
      prim.window(y, y.ndim - 1, size.mul(hidden, first), size.mul(hidden, gates));

    const runs = directions.map((direction) => {
      const own = (operand: Variable, ...shape: Extent[]): Variable =>
        itemOf(prim.reshape(operand, [directions.length, ...shape]), direction);
      const biased = (y: Variable, first: number, gates: number): Variable =>
        bias ? add(y, part(own(bias, size.mul(width, 2)), first, gates)) : y;
      const inputs = biased(matmul(x, prim.matrixTranspose(own(w, width, size.of(x, 2)))), 0, kind.gates);
      const weights = prim.matrixTranspose(own(r, width, hidden));
      const carries = range(kind.states).map((i) =>
        rest[i] ? own(timeMajor(rest[i]), batch, hidden) : prim.full([batch, hidden], 0, x.type.dtype),
      );
      const reverse = direction === 1 || settings.direction === "reverse";
      return prim.loop({ steps, carries, sequences: [inputs, prim.iota(steps)], reverse }, (states, [input, time]) => {
        const next = kind.step({
          input,
          states,
          peepholes: rest[2] && own(rest[2], size.mul(hidden, 3)),
          activations: activations.slice(direction * count),
          variant: (settings as Record<string, unknown>)[kind.flagName ?? ""] === true,
          gate: part,
          recur: (state, first, gates) =>
            biased(prim.matmul(state, part(weights, first, gates)), kind.gates + first, gates),
          bounded: (y) => (limit === undefined ? y : clip(y, -limit, limit)),
        });
        if (!lengths) return { carries: next, emitted: [next[0]] };
        const isActive = prim.lt(time, prim.reshape(prim.cast(lengths, "int64"), [batch, 1]));
        return {
          carries: next.map((state, i) => prim.where(isActive, state, states[i])),
          emitted: [prim.where(isActive, next[0], 0)],
        };
      });
    });
    const history = stack(
      runs.map(({ emitted }) => emitted[0]),
      1,
    );
    const finals = range(kind.states).map((i) =>
      timeMajor(
        stack(
          runs.map(({ carries }) => carries[i]),
          0,
        ),
      ),
    );
    return [settings.layout ? prim.moveAxis(history, 2, 0) : history, ...finals];
  });
  return fromOpset(7, definition);
}

export const recurrentOperators: Operators = { RNN: recurrent(RNN), GRU: recurrent(GRU), LSTM: recurrent(LSTM) };
