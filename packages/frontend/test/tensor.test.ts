// What the conformance cases cannot show: static types, the form of graphs, and derivatives at awkward points.
import * as tl from "@tensorloom/frontend";
import { toposort } from "@tensorloom/ir";
import { describe, expect, test } from "vitest";
import { BACKENDS } from "../../../test/support/backends.ts";

describe("constructors", () => {
  test("a typed one spells its dtype and shape", () => {
    const dtypes = {
      b: "int8",
      w: "int16",
      i: "int32",
      l: "int64",
      f: "float32",
      d: "float64",
      c: "complex64",
      z: "complex128",
    };
    const kinds = ["scalar", "vector", "row", "col", "matrix", "tensor3", "tensor4", "tensor5", "tensor6", "tensor7"];
    const library: any = tl;
    for (const [letter, dtype] of Object.entries(dtypes)) {
      for (const kind of kinds) expect(library[letter + kind]("x").type).toEqual(library[kind]("x", { dtype }).type);
    }
  });

  test("a plural one takes names or a count", () => {
    expect(tl.frows("a", "b").map(String)).toEqual(["a: float32[1, ?]", "b: float32[1, ?]"]);
    expect(new Set(tl.lscalars(3)).size).toBe(3);
    expect(() => tl.dmatrices(-1)).toThrow(/names or a count/);
  });

  test("asTensor copies data, and leaves a variable's name alone", () => {
    const data = Float32Array.of(1, 2);
    const x = tl.vector("x");
    const constant = tl.asTensor(data, { ndim: 2 });
    data[0] = 9;
    expect(constant.eval().toArray()).toEqual([[1, 2]]);
    expect([tl.asTensor(x, { name: "y" }).name, x.name]).toEqual(["y", "x"]);
  });
});

describe("sizes that can be known are", () => {
  const x = tl.tensor("x", { shape: [null, 4, 6] });
  test.each([
    [x.reshape([x.shape[0], -1]), [null, 24]],
    [x.reshape([tl.shape(x).at(0), -1, 3]), [null, 8, 3]],
    [tl.zeros(tl.shape(x)), [null, 4, 6]],
    [x.flatten({ ndim: 2 }), [null, 24]],
    [x.at(tl.iscalar(), "1:", "::-4"), [3, 2]],
    [x.at(0, [true, false, true, false]), [2, 6]],
    [x.repeat([1, 0, 2, 2], { axis: 1 }), [null, 5, 6]],
    [x.roll(tl.iscalar(), { axis: 1 }), [null, 4, 6]],
    [tl.pad(x, 1, { mode: "wrap" }), [null, 6, 8]],
    [tl.broadcastArrays(tl.vector(), x)[0], [null, 4, 6]],
    [tl.squeeze(x.at(null, ":", ":1")), [null, 6]],
    [tl.arange(2, 9, 3), [3]],
  ])("%#", (y, shape) => expect(y.type.shape).toEqual(shape));

  test("in the shapes of pack", () => {
    const [, shapes] = tl.pack(x, 1);
    expect(shapes).toEqual([[expect.any(tl.Variable), 4, 6], []]);
  });
});

test("einsum multiplies by the vector first", () => {
  const [a, b] = ["a", "b"].map((name) => tl.tensor(name, { shape: [50, 50] }));
  const products = toposort([tl.einsum("ij,jk,k", a, b, tl.ones([50]))]).filter(({ op }) => op.name === "matmul");
  expect(products.map(({ outputs }) => tl.size(outputs[0]).eval().item())).toEqual([50, 50]);
});

test("a float32 model stays float32", () => {
  const x = tl.fmatrix("x");
  const results = [tl.std(x), tl.median(x), tl.quantile(x, 0.3), tl.cov(x), tl.layerNorm(x), tl.gelu(x), tl.log10(x)];
  results.push(tl.avgPool2d(x, 2, { padding: 1 }), tl.average(x, { axis: 0, weights: [1, 2] }), tl.clip(x, 0, 0.5));
  results.push(tl.categoricalCrossEntropy(x, [0]), tl.binaryCrossEntropy(x, [0]), tl.setSubtensor(x.at(0), [0.1]));
  expect(new Set(results.map(({ dtype }) => dtype))).toEqual(new Set(["float32"]));
});

describe("a mistake is refused when the graph is built, with the user's line", () => {
  const x: any = tl.tensor("x", { shape: [2, 3] });
  const library: any = tl;
  test.each([
    [() => x.sum(0), /^sum: options go in one object/],
    [() => x.reshape(3, 2), /^reshape: options go in one object/],
    [() => library.swapaxes(x, 0, 1, 2), /^swapaxes: takes at most 3 arguments/],
    [() => library.concatenate(x, x), /^concatenate: options/],
    [() => x.at(2), /^at: index 2 is out of range/],
    [() => x.at(":", [0, -4]), /^at: index -4 is out of range/],
    [() => x.at("0, 1"), /^at: "0, 1" is not a slice/],
    [() => x.at("::0"), /^at: the step/],
    [() => x.at(0.5), /^at: an index must be an integer/],
    [() => tl.setSubtensor(x, 1), /^setSubtensor: .*x.at/],
    [() => tl.zeros(tl.lvector()), /^zeros: the length of a shape must be known/],
    [() => tl.ivector().pow(-1), /^pow: .*negative integer power/],
  ])("%#", (build, message) => {
    expect(build).toThrow(message);
    expect(build).toThrow(/tensor\.test\.ts:\d+/);
  });
});

describe.each(BACKENDS)("gradients on $name", (backend) => {
  const x = tl.vector("x");
  const slope = (y, at) => [...tl.compile([x], tl.grad(y.sum(), x), { backend })(at).data].map((n) => n + 0);

  test.each([
    ["relu", tl.relu(x), [-1, 0, 2], [0, 0, 1]],
    ["elu", tl.elu(x), [-1000, 1000], [0, 1]],
    ["gelu", tl.gelu(x), [-Infinity, 0, Infinity], [0, 0.5, 1]],
    ["std of equal samples", x.std(), [3, 3], [0, 0]],
    ["nanmean", tl.nanmean(x), [1, NaN, 3], [0.5, 0, 0.5]],
    ["nanvar", tl.nanvar(x), [1, NaN, 3], [-1, 0, 1]],
    ["duplicate indices", x.at([0, 0, 1]), [5, 5, 5], [2, 1, 0]],
    ["an overwritten duplicate", tl.setSubtensor(tl.zeros([2]).at([0, 0, -2]), x), [5, 5, 5], [0, 0, 1]],
    ["a tensor that is all overwritten", tl.setSubtensor(x.at(":"), 1), [5, 5], [0, 0]],
    ["interp beyond its points", tl.interp(x, [0, 2], [0, 6]), [-Infinity, 1, 9], [0, 3, 0]],
    ["sinc", tl.sinc(x), [0], [0]],
    ["cbrt", tl.cbrt(x), [0, -8], [Infinity, expect.closeTo(1 / 12, 14)]],
    ["a certain, right prediction", tl.binaryCrossEntropy(x, [0, 1]), [0, 1], [1, -1]],
    ["a saturated sigmoid", tl.binaryCrossEntropy(x.sigmoid(), [0, 1]), [800, -800], [1, -1]],
    ["a saturated softmax", tl.categoricalCrossEntropy(x.softmax(), 0), [-800, 800], [-1, 1]],
  ])("%s", (_, y, at, expected) => expect(slope(y, at)).toEqual(expected));

  test("network ops have second derivatives", () => {
    const w = tl.tensor4("w");
    const ramp = (shape) => tl.sin(tl.arange(shape.reduce((a, b) => a * b)).square()).reshape(shape);
    const hidden = tl.gelu(tl.conv2d(ramp([2, 2, 5, 5]), w, { padding: "same", groups: 2 }));
    const pooled = tl.avgPool2d(tl.maxPool2d(hidden, 2, { padding: 1 }), 2, { stride: 1, padding: "same" });
    const cost = tl.categoricalCrossEntropy(tl.layerNorm(pooled.flatten({ ndim: 2 })), [3, 7], { fromLogits: true });
    const gradient = tl.grad(cost.sum(), w);
    const direction = ramp([2, 1, 2, 2]).cos();
    const f = tl.compile([w], [gradient, tl.grad(gradient.mul(direction).sum(), w)], { backend });
    const [behind, here, ahead] = [-1e-6, 0, 1e-6].map((step) => f(ramp([2, 1, 2, 2]).add(direction.mul(step)).eval()));
    for (const [i, curvature] of here[1].data.entries()) {
      expect(curvature).toBeCloseTo((ahead[0].data[i] - behind[0].data[i]) / 2e-6, 6);
    }
  });
});
