import type { Operators } from "../operator.ts";
import { activationOperators } from "./activations.ts";
import { controlOperators } from "./control.ts";
import { convolutionOperators } from "./convolution.ts";
import { detectionOperators } from "./detection.ts";
import { elementwiseOperators } from "./elementwise.ts";
import { generatorOperators } from "./generators.ts";
import { indexingOperators } from "./indexing.ts";
import { layoutOperators } from "./layout.ts";
import { lossOperators } from "./losses.ts";
import { normalizationOperators } from "./normalization.ts";
import { poolingOperators } from "./pooling.ts";
import { productOperators } from "./products.ts";
import { quantizationOperators } from "./quantization.ts";
import { recurrentOperators } from "./recurrent.ts";
import { reductionOperators } from "./reductions.ts";
import { resizeOperators } from "./resize.ts";
import { samplingOperators } from "./sampling.ts";
import { signalOperators } from "./signal.ts";
import { slicingOperators } from "./slicing.ts";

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
