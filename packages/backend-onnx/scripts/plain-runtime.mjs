// What the scripts and tests share: running a model on onnxruntime with its default settings, and comparing results.
import ort from "onnxruntime-node";

const QUIET = { logSeverityLevel: 4 };

/** The model's outputs in order, each as `{ dtype, shape, data }`. */
export async function runModel(bytes, args) {
  const session = await ort.InferenceSession.create(bytes, { ...QUIET, intraOpNumThreads: 1 });
  try {
    const tensors = args.map(({ dtype, data, shape }) => new ort.Tensor(dtype, data, shape));
    const results = await session.run(
      Object.fromEntries(session.inputNames.map((name, i) => [name, tensors[i]])),
      QUIET,
    );
    return session.outputNames
      .map((name) => results[name])
      .map(({ type, dims, data }) => ({ dtype: type, shape: dims, data }));
  } finally {
    await session.release();
  }
}

/** Describes the first difference between two lists of arrays, if there is one. Integers must match exactly. */
export function difference(actual, expected, toleranceFor) {
  if (actual.length !== expected.length) return `${actual.length} outputs, expected ${expected.length}`;
  for (const [i, wanted] of expected.entries()) {
    const [got, want] = [actual[i], wanted].map(({ dtype, shape }) => `${dtype}[${shape}]`);
    if (got !== want) return `output ${i} is ${got}, expected ${want}`;
    const { rtol, atol } = toleranceFor(wanted);
    const isClose = (x, y) =>
      wanted.dtype.startsWith("float") && Number.isFinite(y) && Math.abs(x - y) <= atol + rtol * Math.abs(y);
    const { data } = actual[i];
    const at = wanted.data.findIndex((y, k) => data[k] !== y && !Object.is(data[k], y) && !isClose(data[k], y));
    if (at >= 0) return `output ${i} has ${data[at]} at ${at}, expected ${wanted.data[at]}`;
  }
}
