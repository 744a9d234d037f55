import type { Workload } from "../workload.ts";
import * as kernels from "./kernels.ts";
import { conv3x3, convnetStep, mlpStep } from "./networks.ts";
import { sparseGrad } from "./sparse.ts";
import { choleskySolve, logpGrad, logregStep, rnnGrad } from "./statistics.ts";
import { transformerStep } from "./transformer.ts";

export const WORKLOADS: readonly Workload[] = [
  convnetStep,
  mlpStep,
  logregStep,
  kernels.fusedMap,
  kernels.poly,
  kernels.softmax,
  kernels.gemmF32,
  kernels.gemmF64,
  logpGrad,
  rnnGrad,
  conv3x3,
  transformerStep,
  choleskySolve,
  kernels.columnSums,
  kernels.transpose,
  kernels.gather,
  kernels.scatterAdd,
  sparseGrad,
  kernels.sort,
  kernels.gemmOdd,
];
