import * as tl from "@tensorloom/frontend";
import { expect, test } from "vitest";
import { pictureOf } from "../src/picture.ts";
import { arrange } from "../src/scene/arrange.ts";
import { calledTwice, deepGradients, nestedTwice, perceptron } from "./graphs.ts";

const x = tl.scalar("x");
const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
const holds = (a, b) => 2 * Math.abs(a.x - b.x) <= a.width - b.width && 2 * Math.abs(a.y - b.y) <= a.height - b.height;

test.each([
  ["a perceptron", perceptron, 12],
  ["a subgraph called twice", calledTwice, 20],
  ["subgraphs in subgraphs", nestedTwice, 16],
  ["2,000 nodes with long edges", () => deepGradients(220), 2000],
  ["a chain of 5,000", () => Array.from({ length: 5000 }).reduce((v) => tl.sin(v as any), x), 5002],
  ["a fan of 1,000", () => Array.from({ length: 1000 }, () => tl.sin(x)), 2001],
])("in %s, boxes keep apart and arrows point down", (_, make: any, least) => {
  const { boxes, arrows, width, height } = arrange(pictureOf(make()).contents);
  const page = { x: width / 2, y: height / 2, width, height };
  const clashes = (box, i) => boxes.some((other, j) => j < i && other.parent === box.parent && overlap(box, other));
  expect(boxes.length).toBeGreaterThanOrEqual(least);
  expect(boxes.filter((box) => !holds(box.parent ?? page, box)).length).toBe(0);
  expect(boxes.filter(clashes).length).toBe(0);
  expect(arrows.filter(({ from, to }) => !(from.y + from.height / 2 < to.y - to.height / 2)).length).toBe(0);
});

test("subgraphs that double at each level are opened only so far", () => {
  let op = tl.opFromGraph([x], tl.sin(x));
  for (let level = 0; level < 14; level++) op = tl.opFromGraph([x], op(op(x)));
  const count = ({ boxes }) => boxes.reduce((sum, { contents }) => sum + 1 + (contents ? count(contents) : 0), 0);
  expect(count(pictureOf(op(x)).contents)).toBeLessThan(20_100);
});
