import type { Operators } from "../operator.ts";
import { controlOperators } from "./control.ts";
import { detectionOperators } from "./media/detection.ts";
import { resizeOperators } from "./media/resize.ts";
import { samplingOperators } from "./media/sampling.ts";
import { signalOperators } from "./media/signal.ts";
import { activationOperators } from "./network/activations.ts";
import { convolutionOperators } from "./network/convolution.ts";
import { lossOperators } from "./network/losses.ts";
import { normalizationOperators } from "./network/normalization.ts";
import { poolingOperators } from "./network/pooling.ts";
import { quantizationOperators } from "./network/quantization.ts";
import { recurrentOperators } from "./network/recurrent.ts";
import { elementwiseOperators } from "./tensor/elementwise.ts";
import { generatorOperators } from "./tensor/generators.ts";
import { indexingOperators } from "./tensor/indexing.ts";
import { layoutOperators } from "./tensor/layout.ts";
import { productOperators } from "./tensor/products.ts";
import { reductionOperators } from "./tensor/reductions.ts";
import { slicingOperators } from "./tensor/slicing.ts";

/** Every operator of the default domain that can be imported. */
export const OPERATORS: Operators = {
  ...elementwiseOperators,
  ...activationOperators,
  ...reductionOperators,
  ...layoutOperators,
  ...slicingOperators,
  ...indexingOperators,
  ...generatorOperators,
  ...productOperators,
  ...convolutionOperators,
  ...poolingOperators,
  ...normalizationOperators,
  ...lossOperators,
  ...recurrentOperators,
  ...controlOperators,
  ...resizeOperators,
  ...samplingOperators,
  ...detectionOperators,
  ...quantizationOperators,
  ...signalOperators,
};
