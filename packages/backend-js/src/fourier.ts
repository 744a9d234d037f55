import type { KernelTable } from "@tensorloom/ir/internal";
import { blanks } from "./stacks.ts";

type Signal = readonly [real: Float64Array, imag: Float64Array];

const silence = (length: number): Signal => [new Float64Array(length), new Float64Array(length)];

/** `exp(-πi * numerator(k) / n)` for each `k` below `count`. Whole quarter turns are exact. */
function halfTurns(count: number, n: number, numerator: (k: number) => number): Signal {
  const [real, imag] = silence(count);
  for (let k = 0; k < count; k++) {
    const quarters = Math.round((2 * numerator(k)) / n);
    const angle = ((quarters * n - 2 * numerator(k)) / n) * (Math.PI / 2);
    const turns = [Math.cos(angle), Math.sin(angle), -Math.cos(angle), -Math.sin(angle)];
    [real[k], imag[k]] = [turns[quarters % 4], turns[(quarters + 1) % 4]];
  }
  return [real, imag];
}

/** Multiplies the start of a signal by a factor, in place. */
function modulate([x, y]: Signal, [c, s]: Signal): void {
  for (let k = 0; k < c.length; k++) [x[k], y[k]] = [x[k] * c[k] - y[k] * s[k], x[k] * s[k] + y[k] * c[k]];
}

/** The transform, in place, for a length that is a power of two. */
function radix2(n: number): (signal: Signal) => void {
  const [c, s] = halfTurns(n >> 1, n >> 1, (k) => k);
  const reversed = new Uint32Array(n);
  for (let k = 1; k < n; k++) reversed[k] = (reversed[k >> 1] >> 1) + (k & 1) * (n >> 1);
  return ([x, y]) => {
    for (const part of [x, y]) part.set(part.map((_, k) => part[reversed[k]]));
    for (let half = 1; half < n; half *= 2) {
      for (let i = 0; i < n; i++) {
        if (i & half) continue;
        const j = i + half;
        const turn = ((i & (half - 1)) * n) / (2 * half);
        const u = x[j] * c[turn] - y[j] * s[turn];
        const v = x[j] * s[turn] + y[j] * c[turn];
        x[j] = x[i] - u;
        y[j] = y[i] - v;
        x[i] += u;
        y[i] += v;
      }
    }
  };
}

/** The transform of the first `n` elements of a longer signal, in place, as a convolution with a chirp. */
function bluestein(n: number, length: number): (signal: Signal) => void {
  const transform = radix2(length);
  const chirp = halfTurns(n, n, (k) => (k * k) % (2 * n));
  const filter = silence(length);
  for (let k = 1 - n; k < n; k++) {
    filter[0][(k + length) % length] = chirp[0][Math.abs(k)] / length;
    filter[1][(k + length) % length] = -chirp[1][Math.abs(k)] / length;
  }
  transform(filter);
  return (signal) => {
    modulate(signal, chirp);
    transform(signal);
    modulate(signal, filter);
    transform([signal[1], signal[0]]);
    modulate(signal, chirp);
  };
}

export const fourierKernels = {
  fft(inputs, _, shapes) {
    const n = shapes[0][shapes[0].length - 1];
    const length = n & (n - 1) ? 2 ** (32 - Math.clz32(2 * n - 2)) : n;
    const transform = length === n ? radix2(n) : bluestein(n, length);
    const outputs = blanks(inputs[0], shapes);
    const signal = silence(length);
    for (let start = 0; start < inputs[0].size; start += n) {
      for (const [i, part] of signal.entries())
        part.fill(0).set(inputs[i].data.subarray(start, start + n) as Float64Array);
      transform(signal);
      for (const [i, part] of signal.entries()) (outputs[i].data as Float64Array).set(part.subarray(0, n), start);
    }
    return outputs;
  },
} satisfies KernelTable;
