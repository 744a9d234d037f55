// Operators in the opsets, and with the settings, that ONNX's own test cases leave out.
import { floats, graph, ints, model, node, real, typed, wave } from "./models.ts";

/** An operand that is an initializer, and not an input. */
const fixed = (value) => ({ fixed: value });
const axes = (...values) => fixed(ints(...values));
const scalar = (value, dtype = "int64") => typed(dtype, value);
const HUGE = 2n ** 63n - 1n;
const image = wave(2, 4, 5, 6);
const cube = wave(2, 3, 4);
const lstm = [
  wave(4, 2, 3),
  wave(2, 8, 3),
  wave(2, 8, 2),
  wave(2, 16),
  typed("int32", [4, 2]),
  wave(2, 2, 2),
  wave(2, 2, 2),
  wave(2, 6),
];
const gru = [wave(4, 2, 3), wave(1, 6, 3), wave(1, 6, 2), wave(1, 12), typed("int32", [1, 3])];
const channels = [wave(4), wave(4)];
const table = typed("int32", [
  [2, 1, 2],
  [0, 5, 5],
  [2, 1, 2],
  [0, 1, 9],
]);

/** The operator, the opset, the operands, the attributes and the number of outputs. */
const SINGLE_NODES: any[] = [
  ...["Softmax", "LogSoftmax", "Hardmax"].flatMap((op) => [
    [op, 11, [cube]],
    [op, 13, [cube]],
    [op, 7, [cube], { axis: 0 }],
  ]),
  ["Clip", 7, [cube], { min: real(-1) }],
  ["Clip", 13, [cube, scalar(1, "float32"), scalar(-1, "float32")]],
  ["Div", 14, [ints(7, -7, 7, -7, 6), ints(2, 2, -2, -2, -3)]],
  ["Mod", 13, [typed("int32", [7, -7, 7, -7]), typed("int32", [3, 3, -3, -3])], { fmod: 1 }],
  ["Pow", 15, [typed("int32", [2, 3, 9]), floats(3, 2, 0.5)]],
  ...["BitwiseAnd", "BitwiseOr", "BitwiseXor"].map((op) => [op, 18, [ints(12, -5), ints(10, 77)]]),
  ["BitwiseNot", 18, [typed("uint8", [0, 200])]],
  ["Mish", 18, [cube]],
  ["Gelu", 20, [cube]],
  ["Gelu", 20, [cube], { approximate: "tanh" }],
  ["Celu", 12, [cube], { alpha: real(0.5) }],
  ["PRelu", 9, [image, wave(4, 1, 1)]],
  ["ReduceSum", 11, [cube], { axes: [-1, 0], keepdims: 0 }],
  ["ReduceMean", 18, [cube, axes(2, 0)]],
  ["ReduceMean", 18, [cube, ints(-1, 0)], { keepdims: 0 }],
  ["ReduceMax", 18, [cube, ints(1)], { keepdims: 0 }],
  ["ReduceMax", 18, [cube], { noop_with_empty_axes: 1 }],
  [
    "ReduceMin",
    20,
    [
      typed("bool", [
        [true, false],
        [true, true],
      ]),
      axes(1),
    ],
  ],
  ["ReduceLogSumExp", 18, [cube, axes(0, 2)]],
  ["TopK", 9, [cube], { k: 2, axis: 1 }, 2],
  ["TopK", 11, [table, axes(2)], { axis: 0 }, 2],
  ["Squeeze", 11, [wave(1, 3, 1)], { axes: [-1] }],
  ["Unsqueeze", 11, [cube], { axes: [4, -5] }],
  ["Reshape", 13, [cube, axes(0, -1, 2)]],
  ["Split", 11, [cube], { axis: -1, split: [1, 3] }, 2],
  ["Split", 18, [wave(7, 2)], { num_outputs: 4 }, 4],
  ["Slice", 9, [cube], { starts: [1, -3], ends: [1000, -1], axes: [1, 2] }],
  ["Slice", 13, [cube, axes(-1), axes(-HUGE), axes(2), axes(-2)]],
  ["Slice", 13, [cube, axes(-9), axes(-HUGE), axes(2), axes(-1)]],
  ["Slice", 13, [cube, ints(1, 9), ints(HUGE, -9), ints(-1, 1), ints(2, -2)]],
  ["Pad", 10, [wave(2, 3)], { pads: [0, 2, 1, -1], value: real(7) }],
  ...["reflect", "edge", "wrap"].map((mode) => ["Pad", 19, [cube, axes(2, 1, 1, 2), null, axes(-1, 1)], { mode }]),
  ["Pad", 13, [wave(2, 5), axes(0, -1, 0, 2)], { mode: "reflect" }],
  ["CenterCropPad", 18, [image, axes(2, 9)], { axes: [2, -1] }],
  ["GatherElements", 13, [wave(3, 4), typed("int64", [[-1, 0]])]],
  ["GatherND", 13, [cube, typed("int64", [[[-1, 2]], [[0, -4]]])], { batch_dims: 1 }],
  ...["add", "mul", "max", "min"].flatMap((reduction) => [
    ["ScatterElements", 18, [wave(3, 4), typed("int64", [[1, -3, 2]]), wave(1, 3)], { axis: 1, reduction }],
    [
      "ScatterND",
      18,
      [
        cube,
        typed("int64", [
          [1, 2],
          [0, -1],
          [1, 2],
        ]),
        wave(3, 4),
      ],
      { reduction },
    ],
  ]),
  ["Unique", 11, [typed("int64", table.toArray())], { axis: 0, sorted: 0 }, 4],
  ["Range", 11, [fixed(scalar(10)), fixed(scalar(3)), fixed(scalar(-3))]],
  ["Range", 11, [0, 1, 0.3].map((value) => fixed(scalar(value, "float32")))],
  ["Einsum", 12, [cube, wave(4, 3), wave(2, 5)], { equation: "abc,cb,ad->d" }],
  ["Einsum", 12, [wave(3, 2, 3), wave(3, 4)], { equation: "iji,ia" }],
  ["Einsum", 12, [wave(2, 1, 3, 4), wave(1, 5, 4, 2)], { equation: "...ij,...jk->...ki" }],
  ["MatMul", 13, [wave(3), cube]],
  ["MatMul", 13, [cube, wave(4)]],
  ["Conv", 11, [image, wave(6, 2, 2, 3), wave(6)], { group: 2, dilations: [2, 1], pads: [1, 0, 2, 1] }],
  ...["SAME_UPPER", "SAME_LOWER"].flatMap((auto_pad) => [
    ["Conv", 11, [image, wave(3, 4, 2, 3)], { auto_pad, strides: [2, 2] }],
    ["ConvTranspose", 11, [image, wave(4, 3, 3, 3)], { auto_pad, strides: [2, 2] }],
    ["AveragePool", 11, [image], { auto_pad, kernel_shape: [2, 3], strides: [1, 2] }],
  ]),
  [
    "ConvTranspose",
    11,
    [image, wave(4, 3, 3, 2), wave(6)],
    { group: 2, strides: [2, 3], pads: [1, 0, 0, 1], output_padding: [1, 2] },
  ],
  ["ConvTranspose", 11, [image, wave(4, 1, 3, 3)], { strides: [2, 2], output_shape: [10, 12] }],
  ["Col2Im", 18, [wave(1, 8, 6), axes(3, 4), axes(2, 2)], { strides: [1, 2], pads: [0, 1, 0, 1] }],
  ["MaxPool", 12, [image], { kernel_shape: [2, 2], strides: [3, 2], pads: [1, 0, 1, 1], ceil_mode: 1 }, 2],
  ["MaxPool", 12, [image], { kernel_shape: [2, 3], dilations: [2, 1], storage_order: 1 }, 2],
  [
    "AveragePool",
    19,
    [image],
    { kernel_shape: [3, 3], strides: [3, 2], pads: [1, 1, 0, 1], ceil_mode: 1, count_include_pad: 1 },
  ],
  ["AveragePool", 19, [image], { kernel_shape: [2, 2], dilations: [2, 3] }],
  ["LpPool", 18, [image], { kernel_shape: [2, 3], p: 3, pads: [1, 0, 0, 1] }],
  ["GlobalLpPool", 13, [image]],
  [
    "BatchNormalization",
    7,
    [cube, wave(3, 4), wave(3, 4), wave(3, 4), typed("float32", Array(3).fill([1, 2, 3, 4]))],
    { spatial: 0 },
  ],
  ["GroupNormalization", 21, [image, ...channels], { num_groups: 2 }],
  ["RMSNormalization", 23, [cube, wave(3, 4)], { axis: 1 }],
  ["LpNormalization", 13, [cube], { axis: 1 }],
  ["LpNormalization", 13, [cube], { p: 1 }],
  ["LSTM", 14, lstm, { hidden_size: 2, direction: "bidirectional", clip: real(1.5) }, 3],
  ["LSTM", 14, lstm.slice(0, 4), { hidden_size: 2, direction: "bidirectional", input_forget: 1 }, 3],
  ["GRU", 14, gru, { hidden_size: 2, direction: "reverse", linear_before_reset: 1 }, 2],
  [
    "GRU",
    7,
    gru,
    {
      hidden_size: 2,
      activations: ["HardSigmoid", "LeakyRelu"],
      activation_alpha: real([0.3, 0.1]),
      activation_beta: real([0.4]),
    },
    2,
  ],
  [
    "RNN",
    7,
    [wave(3, 2, 3), wave(2, 2, 3), wave(2, 2, 2)],
    { hidden_size: 2, direction: "bidirectional", activations: ["Relu", "Tanh"] },
    2,
  ],
  ...["nearest", "linear"].flatMap((mode) => [
    ["Upsample", 7, [image], { mode, scales: real([1, 1, 1.5, 2]) }],
    ["Resize", 10, [image, fixed(floats(1, 1, 0.6, 2.5))], { mode }],
  ]),
  [
    "Resize",
    19,
    [image, null, fixed(floats(1.7, 0.7))],
    { mode: "linear", axes: [3, 2], coordinate_transformation_mode: "half_pixel_symmetric" },
  ],
  [
    "Resize",
    13,
    [image, null, null, axes(2, 4, 9, 3)],
    { mode: "cubic", coordinate_transformation_mode: "align_corners" },
  ],
  ...["linear", "nearest", "cubic"].flatMap((mode) =>
    ["zeros", "border", "reflection"].map((padding_mode) => [
      "GridSample",
      20,
      [image, wave(2, 3, 4, 2)],
      { mode, padding_mode },
    ]),
  ),
  ["GridSample", 20, [wave(1, 2, 3, 4, 5), wave(1, 2, 2, 3, 3)], { align_corners: 1, padding_mode: "reflection" }],
  [
    "RoiAlign",
    10,
    [
      image,
      typed("float32", [
        [0, 1, 7, 9],
        [2, 2, 2.5, 3],
      ]),
      ints(1, 0),
    ],
    { output_height: 2, output_width: 3, spatial_scale: real(0.5) },
  ],
  ["QuantizeLinear", 13, [cube, floats(0.1, 0.01, 0.5), typed("int8", [0, -9, 3])]],
  ["DFT", 20, [wave(2, 5, 2), fixed(scalar(7))], { inverse: 1 }],
  ["DFT", 17, [wave(2, 3, 6, 1)], { axis: 2, onesided: 1 }],
];

const unknown = ({ dtype, shape }) => ({ dtype, shape: shape.map(() => null) });

/** With `hidesSizes`, the sizes of the first input are left to the call. */
function singleNode([opType, opset, operands, attributes = {}, outputCount = 1]: any, hidesSizes) {
  const names = operands.map((operand, i) => (operand ? `x${i}` : "_"));
  const named = operands.map((operand, i) => [names[i], operand]).filter(([, operand]) => operand);
  const fed = named.filter(([, operand]) => !operand.fixed);
  const stored = named.filter(([, operand]) => operand.fixed).map(([name, operand]) => [name, operand.fixed]);
  const types = fed.map(([name, value], i) => [
    name,
    hidesSizes && i === 0 && opType !== "DFT" ? unknown(value) : value,
  ]);
  const outputs = Array.from({ length: outputCount }, (_, i) => `y${i}`).join(" ");
  const nodes = [node(opType, names.join(" "), outputs, attributes)];
  return {
    name: `${opType}-${opset} ${JSON.stringify(attributes)}${hidesSizes ? " of unknown sizes" : ""}`,
    bytes: model(opset, graph(Object.fromEntries(types), nodes, outputs, Object.fromEntries(stored))),
    args: fed.map(([, value]) => value),
  };
}

const INT = scalar(0);
const BOOL = scalar(true, "bool");
const VECTOR = wave(3);

/** Doubles a vector while its sum stays under 50, and emits each sum. */
const doubling = graph(
  { i: INT, going: BOOL, v: VECTOR },
  [
    node("Add", "v v", "next"),
    node("ReduceSum", "next", "total", { keepdims: 0 }),
    node("Less", "total bound", "again"),
  ],
  "again next total",
);

function loop(name, operands, inputs) {
  const nodes = [node("Loop", `${operands} x`, "last sums", { body: doubling })];
  const all = { ...inputs, x: floats(1, 2, 3) };
  const bytes = model(16, graph(all, nodes, "last sums", { bound: scalar(50, "float32"), forever: scalar(HUGE) }));
  return { name, bytes, args: Object.values(all) };
}

const running = graph(
  { sum: VECTOR, row: VECTOR },
  [node("Add", "sum row", "next"), node("Neg", "next", "out")],
  "next out",
);
const branch = (opType) => graph({}, [node(opType, "x", `by${opType}`)], `by${opType}`);
const scanning = {
  body: running,
  num_scan_inputs: 1,
  scan_input_axes: [-1],
  scan_input_directions: [1],
  scan_output_axes: [1],
  scan_output_directions: [1],
};

export const CASES = [
  ...SINGLE_NODES.flatMap((entry) => [singleNode(entry, false), singleNode(entry, true)]),
  loop("a while loop", "_ go", { go: BOOL }),
  loop("a while loop with an endless trip count", "forever go", { go: BOOL }),
  loop("a loop that runs out of trips", "n go", { n: scalar(2), go: BOOL }),
  loop("a loop that never starts", "n go", { n: scalar(2), go: scalar(false, "bool") }),
  {
    name: "a backward Scan along the last axis",
    bytes: model(16, graph({ s: VECTOR, x: wave(3, 4) }, [node("Scan", "s x", "last all", scanning)], "last all")),
    args: [VECTOR, wave(3, 4)],
  },
  ...[true, false].map((taken) => ({
    name: `an If on ${taken}`,
    bytes: model(
      16,
      graph(
        { c: BOOL, x: VECTOR },
        [node("If", "c", "y", { then_branch: branch("Exp"), else_branch: branch("Abs") })],
        "y",
      ),
    ),
    args: [scalar(taken, "bool"), VECTOR],
  })),
];
