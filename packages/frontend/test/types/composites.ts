// Only compiled, against the built declarations. An expected error that does not come is itself an error.
import * as tl from "@tensorloom/frontend";

const { labeled, sparse } = tl;

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? true : false) : false;
/** Compiles only if the names are exactly `Expected`. */
declare function named<Expected extends string>(): <D extends string>(
  x: { dims: readonly D[] },
  same: Same<D, Expected>,
) => void;

const x = labeled.tensor("x", { dims: ["time", "place"] });
const w = labeled.shared([[1]], ["place", "unit"]);
const picks = labeled.fromTensor(tl.ivector(), "pick");
const loose = labeled.tensor("loose", { dims: [] as string[] });

named<"time" | "place" | "unit">()(x.mul(w).add(1), true);
named<"time" | "place">()(labeled.where(x.gt(0), x, tl.scalar()), true);
named<"time" | "place" | "pick">()(labeled.applyUfunc(tl.fmax, x, picks), true);
named<"place">()(x.sum("time"), true);
named<"place">()(labeled.std(x, { dim: ["time"], ddof: 1 }), true);
named<never>()(x.mean(), true);
named<never>()(x.mean({ skipna: true }), true);
named<"time" | "unit">()(x.dot(w), true);
named<"place" | "unit">()(labeled.dot(x, w, "time"), true);
named<"place">()(x.isel({ time: 0, place: "1:" }), true);
named<"place" | "pick">()(x.isel({ time: picks }), true);
named<"day" | "place">()(x.rename({ time: "day" }), true);
named<"time" | "place" | "unit" | "k">()(labeled.concat([x, w], "k"), true);
named<"cell">()(x.stack({ cell: ["time", "place"] }), true);
named<"day" | "hour" | "place">()(x.unstack({ time: { day: -1, hour: 24 } }), true);
named<"time" | "place" | "a" | "b">()(x.expandDims({ a: 2, b: tl.iscalar() }), true);
named<"time" | "place" | "a" | "b">()(x.expandDims(["a", "b"]), true);
named<"place">()(x.squeeze("time"), true);
named<"place">()(labeled.squeeze(x, { dim: ["time"] }), true);
named<"time" | "place">()(x.squeeze({ axis: 0 }).squeeze(0).squeeze(), true);
named<"place" | "unit">()(tl.grad(x.dot(w).sum(), [x, w])[1], true);
named<"place">()(tl.compile([x], x.sum("time"))([[1]]), true);
named<string>()(loose.sum("anything").dot(x).isel({ other: 0 }), true);
// @ts-expect-error
named<"time" | "place">()(x.sum("time"), true);

// @ts-expect-error
x.sum("tme");
// @ts-expect-error
x.sum("time").max("time");
// @ts-expect-error
labeled.mean(x, { dim: ["time", "unit"] });
// @ts-expect-error
labeled.softmax(x, "unit");
// @ts-expect-error
x.dot(w, "pick");
// @ts-expect-error
x.isel({ time: 0, unit: 0 });
// @ts-expect-error
labeled.transpose(x, "unit", "...");
// @ts-expect-error
x.rename({ unit: "u" });
// @ts-expect-error
x.stack({ cell: ["time", "unit"] });
// @ts-expect-error
x.unstack({ unit: { a: 1 } });
// @ts-expect-error
x.squeeze("unit");
// @ts-expect-error
x.toTensor({ dims: ["time", "unit"] });
// @ts-expect-error
tl.exp(x);

export const anyNames: tl.labeled.LabeledVariable[] = [x, w];

const S = sparse.csrMatrix("S");
export const matrices: tl.sparse.SparseVariable[] = [
  S.add(S),
  S.dot(S.T),
  S.at("1:"),
  S.at([0], ":"),
  tl.grad(S.sum(), S),
];
export const tensors: tl.Variable[] = [S.add(1), S.dot(tl.vector()), S.at(0, 1), S.at(":", 0), S.at([0], [1])];
export const value: tl.sparse.SparseArray = tl.compile([S], S.T)(sparse.csrArray([[1]]));
// @ts-expect-error
tl.exp(S);
