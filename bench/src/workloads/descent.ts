import type { Variable } from "@tensorloom/frontend";
import {
  type Call,
  inJax,
  inTensorloom,
  inTfjs,
  type Jax,
  type JaxArray,
  type Model,
  type Tf,
  type TfTensor,
  type Tl,
  tfjsCall,
  type Values,
} from "../workload.ts";

// One step of gradient descent in each library. A call gives the loss before the step.

export interface Problem {
  readonly batch: readonly Values[];
  readonly parameters: readonly Values[];
}

const RATE = 0.01;

type Loss<T> = (batch: T[], parameters: T[]) => T;

export function descendInTensorloom(tl: Tl, problem: Problem, loss: Loss<Variable>): Model {
  const batch = problem.batch.map((value) => inTensorloom(tl, value));
  const parameters = problem.parameters.map((value) => inTensorloom(tl, value));
  const cost = loss(batch, parameters);
  const updates = tl
    .grad(cost, parameters)
    .map((gradient, i) => [parameters[i], parameters[i].sub(gradient.mul(RATE))] as const);
  return { outputs: [cost], updates };
}

export function descendInTfjs(tf: Tf, problem: Problem, loss: Loss<TfTensor>): Call {
  const batch = problem.batch.map((value) => inTfjs(tf, value));
  const parameters = problem.parameters.map((value) => tf.variable(inTfjs(tf, value)));
  const optimizer = tf.train.sgd(RATE);
  return tfjsCall(tf, () => [optimizer.minimize(() => loss(batch, parameters) as never, true, parameters) as TfTensor]);
}

export function descendInJax(jax: Jax, problem: Problem, loss: Loss<JaxArray>): Call {
  const batch = problem.batch.map((value) => inJax(jax, value));
  let parameters = problem.parameters.map((value) => inJax(jax, value));
  const step = jax.jit((data: JaxArray[], old: JaxArray[]): [JaxArray, JaxArray[]] => {
    const [cost, gradients] = jax.valueAndGrad((current: JaxArray[]) => loss(data, current))(jax.tree.ref(old));
    return [cost, old.map((parameter, i) => parameter.sub(gradients[i].mul(RATE)))];
  });
  return () => {
    const [cost, next] = step(jax.tree.ref(batch), parameters);
    parameters = next;
    // Its work is lazy, so the new parameters must be forced too.
    const forced = jax.blockUntilReady(parameters);
    return forced.then(() => [cost.dataSync()]);
  };
}
