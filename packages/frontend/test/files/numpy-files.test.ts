import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as tl from "@tensorloom/frontend";
import { DTYPES } from "@tensorloom/ir";
import { zipSync } from "fflate";
import { afterAll, describe, expect, test } from "vitest";
import { BACKENDS } from "../../../../test/support/backends.ts";

const stored = JSON.parse(readFileSync(new URL("../fixtures/numpy-files.json", import.meta.url), "utf8"));
const file = (name) => Buffer.from(stored[name], "base64");
const counted = tl.array([...Array(24).keys()], { dtype: "int64", shape: [2, 3, 4] });
const edited = (name, from, to) => Buffer.from(file(name).toString("latin1").replace(from, to), "latin1");

describe(".npy", () => {
  test.each(DTYPES)("%s is read, and written with the same bytes as NumPy's", (dtype) => {
    const value = tl.array([[0, 1, 1]], { dtype });
    expect(tl.readNpy(file(dtype))).toEqual(value);
    expect(Buffer.from(tl.writeNpy(value))).toEqual(file(dtype));
  });

  test.each(["scalar", "empty", "extremes"])("%s survives a round trip byte for byte", (name) => {
    expect(Buffer.from(tl.writeNpy(tl.readNpy(file(name))))).toEqual(file(name));
  });

  test.each(["version 2", "version 3", "big-endian", "Fortran"])("%s is read at any alignment, from a copy", (name) => {
    const bytes = Buffer.concat([Buffer.of(0), file(name)]).subarray(1);
    const value = tl.readNpy(bytes);
    expect(bytes).toEqual(file(name));
    bytes.fill(0);
    expect(value).toEqual(counted);
  });

  test("unusual layouts give the right values", () => {
    expect([...tl.readNpy(file("big-endian Fortran complex")).data]).toEqual([1, 2, 3, 0, 0, 4, 5, 0]);
    expect(tl.readNpy(file("float16")).data).toEqual(Float32Array.of(1, -0, 65504, 2 ** -24, 2 ** -14, -Infinity, NaN));
    expect([...tl.readNpy(file("extremes")).data]).toEqual([-(2n ** 63n), 2n ** 63n - 1n]);
    expect(tl.readNpy(file("two in turn")).toArray()).toEqual([1]);
    expect(tl.readNpy(edited("int8", "(1, 3), }", "(1L, 3L)}")).shape).toEqual([1, 3]);
  });

  test.each([
    [file("object"), /object arrays/],
    [file("structured"), /structured/],
    [file("datetime"), /datetime64/],
    [file("text"), /text is not a tensor/],
    [file("archive"), /readNpz/],
    [Buffer.from("1,2,3"), /not a .npy file/],
    [edited("int8", "NUMPY\x01", "NUMPY\x04"), /format 4.0/],
    [edited("int8", "(1, 3), }          ", "(999999999999, 3)} "), /needs 2999999999997 bytes/],
    [edited("int8", "(1, 3)", "(1, 2)"), /damaged/],
    [edited("int8", "(1, 3)", "(-1,3)"), /shape/],
    [edited("int8", "False", "f(1) "), /header is damaged/],
  ])("bad file %# is refused with its cause", (bytes, cause) => {
    expect(() => tl.readNpy(bytes)).toThrow(cause);
  });

  test("a file cut anywhere is refused", () => {
    const bytes = file("version 2");
    for (let end = 0; end < bytes.length; end++)
      expect(() => tl.readNpy(bytes.subarray(0, end))).toThrow(tl.FormatError);
  });
});

describe(".npz", () => {
  const contents = { counted, größe: tl.array(3, { dtype: "float32" }) };

  test.each(["archive", "compressed archive", "zip64 archive"])("an %s is read", (name) => {
    expect(tl.readNpz(file(name))).toEqual(contents);
  });

  test.each([false, true])("what is written is read back (compressed: %s)", (compressed) => {
    const arrays = { ...contents, ["__proto__"]: counted, "layer/w": counted, note: "é🙂" };
    expect(Object.entries(tl.readNpz(tl.writeNpz(arrays, { compressed }), { text: true }))).toEqual(
      Object.entries(arrays),
    );
    expect(tl.readNpz(file("empty archive"))).toEqual({});
  });

  test("entries can be picked by name, and text read", () => {
    expect(tl.readNpz(file("mixed archive"), { names: ["labels"], text: true })).toEqual({ labels: ["é🙂", ""] });
    expect(() => tl.readNpz(file("mixed archive"), { text: true })).toThrow(/"meta.npy": object arrays/);
    expect(() => tl.readNpz(file("mixed archive"), { names: ["label"] })).toThrow(/did you mean "labels"/);
    expect(tl.readNpz(file("sparse"), { text: true })).toMatchObject({ format: "csr", data: tl.array([2, 3]) });
  });

  test("a bomb is refused, whether or not it admits its size", () => {
    const bomb = Buffer.from(zipSync({ "x.npy": tl.writeNpy(new Uint8Array(1e6)) }));
    expect(() => tl.readNpz(bomb, { maxBytes: 1e5 })).toThrow(/raise maxBytes/);
    bomb.writeUInt32LE(200, bomb.lastIndexOf("PK\x01\x02") + 24);
    expect(() => tl.readNpz(bomb, { maxBytes: 1e5 })).toThrow(/damaged/);
  });

  test.each(["archive", "compressed archive", "zip64 archive"])(
    "no cut or changed byte in an %s gives other values",
    (name) => {
      const bytes = file(name);
      for (let at = 0; at < bytes.length; at++) {
        expect(() => tl.readNpz(bytes.subarray(0, at))).toThrow(tl.FormatError);
        let values: unknown[];
        try {
          values = Object.values(tl.readNpz(Uint8Array.from(bytes).with(at, bytes[at] ^ 0x41)));
        } catch (error) {
          expect(error).toBeInstanceOf(tl.FormatError);
          continue;
        }
        expect(values, `byte ${at}`).toEqual(Object.values(contents));
      }
    },
  );
});

describe.each(BACKENDS)("loadNpy on $name", (backend) => {
  const folder = mkdtempSync(join(tmpdir(), "tensorloom-"));
  const at = (name) => join(folder, name);
  afterAll(() => rmSync(folder, { recursive: true }));

  test("reads the file at each call", () => {
    const path = tl.string("path");
    const doubled = (source) => tl.loadNpy(source, { dtype: "int32", shape: [null] }).mul(2);
    const f = tl.compile([path], doubled(path), { backend });
    const fixed = tl.compile([], doubled(at("a.npy")), { backend });
    for (const values of [[1, 2], [3]]) {
      writeFileSync(at("a.npy"), tl.writeNpy(Int32Array.from(values)));
      for (const result of [f(at("a.npy")), fixed()]) expect(result.toArray()).toEqual(values.map((n) => 2 * n));
    }
    expect(() => tl.load(tl.save(fixed))).toThrow(/loadNpy/);
    expect(
      tl
        .load(tl.save(fixed), { ops: [tl.loadNpy], types: [path.type] })()
        .toArray(),
    ).toEqual([6]);
    writeFileSync(at("b.npy"), file("scalar"));
    expect(() => f(at("b.npy"))).toThrow(/b.npy" holds float64\[\], not int32\[\?\]/);
    expect(() => f(at("none.npy"))).toThrow(/cannot read .*none.npy/);
    expect(() => f(3)).toThrow(/expected a string/);
  });
});
