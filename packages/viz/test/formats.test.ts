import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import * as tl from "@tensorloom/frontend";
import { toDot, toHtml, toMermaid, toPdf, toPng, toSvg } from "@tensorloom/viz";
import { instance } from "@viz-js/viz";
import { extractText } from "unpdf";
import { describe, expect, test } from "vitest";
import { bundleViewer, GENERATED } from "../scripts/bundle-viewer.mjs";
import { accumulator, calledTwice, HOSTILE, nestedTwice, perceptron, withHostileNames } from "./graphs.ts";

const graphviz = await instance();
/** The graph as Graphviz itself reads and draws it. */
const readDot = (dot) => graphviz.renderJSON(dot) as any;
const drawnText = (object) => object._ldraw_?.find(({ op }) => op === "T")?.text;
const decoded = (text, pattern) => text.replace(pattern, (_, code) => String.fromCodePoint(code));
const textsOfSvg = (svg) =>
  [...svg.matchAll(/<text [^>]*>([^<]*)<\/text>/g)].map(([, text]) => decoded(text, /&#(\d+);/g));

describe("DOT", () => {
  test("wires each argument to its own input of a nested graph", () => {
    const { objects, edges } = readDot(toDot(calledTwice()));
    const isOuter = ({ name }) => !name.includes("_");
    const entering = edges.filter(({ tail, head }) => isOuter(objects[tail]) && !isOuter(objects[head]));
    const pairs = entering.map(({ tail, head }) => drawnText(objects[tail]) + drawnText(objects[head]));
    expect(pairs.sort()).toEqual(["xx", "xz", "yy", "yy", "zx", "zz"]);
  });

  test("makes a cluster of each nested graph, unless told not to", () => {
    const clusters = (options) => readDot(toDot(nestedTwice(), options)).objects.filter(({ nodes }) => nodes);
    expect(clusters({}).map(drawnText)).toEqual(["outer", "inner"]);
    expect(clusters({ expand: false })).toEqual([]);
  });

  test("has views in blue and overwrites in red", () => {
    const { objects, edges } = readDot(toDot(accumulator()));
    const into = (color) => edges.filter((edge) => edge.color === color).map(({ head }) => drawnText(objects[head]));
    expect([into("#2563eb"), into("#dc2626")]).toEqual([["dimshuffle"], ["total (new)"]]);
  });
});

test("Mermaid has the nodes, and the edges in order", () => {
  expect(toMermaid(tl.scalar("a").sub(2)).split("\n").slice(0, 8)).toEqual([
    "flowchart TD",
    '  n0["a<br>float64"]',
    '  n2c1["2"]',
    '  n2(["sub<br>float64"])',
    '  n3["output<br>float64"]',
    "  n0 -->|0| n2",
    "  n2c1 -->|1| n2",
    "  n2 --> n3",
  ]);
});

describe("PNG", () => {
  const sizeOf = (png) => [16, 20].map((at) => Buffer.from(png).readUInt32BE(at));
  const pixelsOf = (png) => inflateSync(png.subarray(Buffer.from(png).indexOf("IDAT") + 4));

  test("is the SVG at a scale", async () => {
    const [, width, height] = /width="(\d+)" height="(\d+)"/.exec(toSvg(perceptron()));
    expect(sizeOf(await toPng(perceptron()))).toEqual([2 * +width, 2 * +height]);
    expect(sizeOf(await toPng(perceptron(), { scale: 1 }))).toEqual([+width, +height]);
  });

  test("shows text in the font that it ships", async () => {
    const [a, b] = await Promise.all(["θ", "ж"].map((name) => toPng(tl.scalar(name))));
    expect(sizeOf(a)).toEqual(sizeOf(b));
    expect(pixelsOf(a).equals(pixelsOf(b))).toBe(false);
  });
});

describe("names stay text", () => {
  test("in DOT", () => {
    const svg = graphviz.renderString(toDot(withHostileNames()), { format: "svg" });
    const entities = { "&lt;": "<", "&gt;": ">", "&quot;": '"', "&amp;": "&" };
    const texts = [...svg.matchAll(/<text [^>]*>([^<]*)</g)].map(([, text]) =>
      text.replace(/&#?\w+;/g, (entity) => entities[entity] ?? decoded(entity, /&#(\d+);/)),
    );
    expect(texts.filter((text) => !/^(add|float64|0|1)$/.test(text))).toEqual([...HOSTILE, "output"]);
  });

  test("in SVG, also those that XML cannot hold", async () => {
    expect(textsOfSvg(toSvg(withHostileNames()))).toEqual(expect.arrayContaining(HOSTILE));
    const unruly = tl.scalar("\0\ud800\uffff");
    expect(textsOfSvg(toSvg(unruly))[0]).toBe("\\u0000\\ud800\\uffff");
    for (const graph of [unruly, withHostileNames()]) expect((await toPng(graph, { scale: 0.2 }))[1]).toBe(0x50);
  });

  test("in Mermaid", () => {
    const labels = [...toMermaid(withHostileNames()).matchAll(/^ {2}n\d+\["(.*)<br>float64"\]$/gm)].map(
      ([, label]) => label,
    );
    expect(labels.map((label) => decoded(label.replaceAll("#8288;", ""), /#(\d+);/g))).toEqual([...HOSTILE, "output"]);
    for (const label of labels) expect(label.replace(/#\d+;/g, "")).not.toMatch(/["<>&%`*$#\\:{}]/);
  });

  test("in Mermaid, which acts on some marks after decoding", () => {
    const shown = decoded(toMermaid(tl.scalar("a\\nb $$x$$ fa:fa-car")), /#(\d+);/g);
    expect(shown).not.toMatch(/\\n|\$\$|:fa-/);
  });

  test("in PDF", async () => {
    const { text, totalPages } = await extractText(await toPdf(withHostileNames()), { mergePages: true });
    expect(totalPages).toBe(1);
    for (const name of HOSTILE) expect(text).toContain(name);
  });

  test("in HTML", () => {
    const page = toHtml(withHostileNames(), { title: HOSTILE[0] });
    expect(page.match(/<\/?script|<img|<!--/g)).toEqual(["<script", "</script", "<script", "</script"]);
    const { model } = JSON.parse(/json">(.*?)<\/script>/s.exec(page)[1]);
    expect(model.graphs[0].map(({ label }) => label)).toEqual(expect.arrayContaining(HOSTILE));
  });
});

describe.each(Object.entries({ toDot, toMermaid, toSvg, toHtml, toPng, toPdf }))("%s", (name, draw: any) => {
  test("takes loops, branches, programs and nothing at all", async () => {
    const x = tl.scalar("x");
    const v = tl.vector("v");
    const [last] = tl.scan((carry, item) => [carry.mul(item), null], x, v);
    const f = tl.compile([x, v], tl.ifelse(tl.gt(x, 0), last, tl.exp(x)));
    const empty = (await draw([])).length;
    expect((await draw(f.program)).length).toBeGreaterThan(empty);
    expect((await draw(f, { stage: "lowered" })).length).toBeGreaterThan(empty);
  });

  test("names what is wrong with its arguments", async () => {
    await expect(async () => draw("x")).rejects.toThrow(/expected variables, a Program or a compiled function/);
    await expect(async () => draw("x")).rejects.toThrow(new RegExp(`^${name}: .*formats.test.ts:`));
    await expect(async () => draw([], { expnad: true })).rejects.toThrow(/unknown option "expnad"/);
    await expect(async () => draw([], { expand: 1 })).rejects.toThrow(/expand must be/);
    await expect(async () => draw([], "graph.svg")).rejects.toThrow(/options go in one object/);
  });
});

test("the viewer's bundle is current; if not, run `npm run bundle -w @tensorloom/viz`", async () => {
  expect(readFileSync(GENERATED, "utf8") === (await bundleViewer())).toBe(true);
});
