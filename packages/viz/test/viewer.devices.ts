import { mkdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import * as tl from "@tensorloom/frontend";
import { toHtml, toSvg } from "@tensorloom/viz";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { lacksChromium, launchChromium, openPage } from "../../../test/browser/chromium.ts";
import {
  accumulator,
  calledTwice,
  deepGradients,
  HOSTILE,
  nestedTwice,
  perceptron,
  withHostileNames,
} from "./graphs.ts";

let browser: any;
let page: any;
let errors: string[];

async function open(text, file = "viewer.html") {
  mkdirSync("out/viz", { recursive: true });
  writeFileSync(`out/viz/${file}`, text);
  const options = { offline: true, viewport: { width: 1200, height: 800 } };
  ({ page, errors } = await openPage(browser, pathToFileURL(`out/viz/${file}`).href, options));
}

const node = (title) =>
  page
    .locator(".node")
    .filter({ has: page.getByText(title, { exact: true }) })
    .first();
const titles = (selector = ".node") => page.locator(`${selector} text:first-of-type`).allTextContents();
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const rectOf = (locator) => locator.evaluate((element) => element.getBoundingClientRect().toJSON());
const positions = () => page.$$eval(".node", (all) => all.map((element) => element.getAttribute("transform")));
const colorOf = (locator, part = "fill") => locator.locator("path").first().getAttribute(part);
const strongest = (hex) => {
  const channels = [...Buffer.from(hex.slice(1), "hex")];
  return ["red", "green", "blue"][channels.indexOf(Math.max(...channels))];
};
const centreOf = async (locator) => {
  const { x, y, width, height } = await rectOf(locator);
  return { x: x + width / 2, y: y + height / 2 };
};
const expectAt = async (locator, { x, y }) =>
  expect(await centreOf(locator)).toEqual({ x: expect.closeTo(x, 0), y: expect.closeTo(y, 0) });

async function drag(from, dx, dy) {
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(from.x + dx, from.y + dy, { steps: 3 });
  await page.mouse.up();
  return { x: from.x + dx, y: from.y + dy };
}

/** The edges that enter a frame, as "outer name > inner name". */
const entering = (frame) =>
  frame.evaluate(({ dataset: { id } }) => {
    const title = (own) => document.querySelector(`.node[data-id="${own}"] text`).textContent;
    const edges = document.querySelectorAll<SVGElement>(`.edge[data-to^="${id}_"]:not([data-from^="${id}_"])`);
    return [...edges].map(({ dataset }) => `${title(dataset.from)}>${title(dataset.to)}`);
  });

describe.skipIf(lacksChromium("the viewer's tests"))("the viewer", () => {
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterEach(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  afterAll(() => browser?.close());

  test("zooms about the pointer, pans and fits", async () => {
    await open(toHtml(perceptron()));
    const start = await centreOf(node("x"));
    const { width } = await rectOf(node("x"));
    const pointer = { x: Math.round(start.x), y: Math.round(start.y) };
    await page.mouse.move(pointer.x, pointer.y);
    await page.mouse.wheel(0, -500);
    await expect.poll(async () => (await rectOf(node("x"))).width / width).toBeCloseTo(2, 1);
    await expectAt(node("x"), { x: 2 * start.x - pointer.x, y: 2 * start.y - pointer.y });
    await press("Fit");
    await drag({ x: 30, y: 300 }, 70, 40);
    await expectAt(node("x"), { x: start.x + 70, y: start.y + 40 });
    await page.keyboard.press("0");
    await expectAt(node("x"), start);
  });

  test("drags a node with its edges, releases the nodes and resets them", async () => {
    await open(toHtml(perceptron()));
    const laidOut = await positions();
    const start = await centreOf(node("x"));
    await expectAt(node("x"), await drag(start, -150, 30));
    expect((await positions()).filter((position, i) => position !== laidOut[i])).toHaveLength(1);
    const edge = await rectOf(page.locator('.edge[data-from="n0"] path').first());
    expect(edge.left).toBeCloseTo(start.x - 150, 0);
    await press("Release nodes");
    const unmoved = async () => (await positions()).filter((position, i) => position === laidOut[i]);
    await expect.poll(unmoved, { timeout: 20_000 }).toEqual([]);
    expect((await positions()).join()).not.toContain("NaN");
    await press("Reset nodes");
    expect(await positions()).toEqual(laidOut);
  });

  test("tells of the node or edge under the pointer, and colours by time", async () => {
    const predict = perceptron({ profile: true });
    predict(tl.array(new Float64Array(1000), { shape: [10, 100] }));
    for (const own of predict.profile.nodes.values()) own.milliseconds = own.node.op.name === "matmul" ? 50 : 0.1;
    await open(toHtml(predict));
    await node("matmul").hover();
    const card = page.getByRole("tooltip");
    expect(await card.innerText()).toMatch(/float64\[\?, \?\].*graphs\.ts:\d+.*backend\sjs.*50 ms in 1 run/s);
    const line = await page.locator('.edge[data-from="n0"] .reach').evaluate((path) => {
      const { x, y } = path.getPointAtLength(path.getTotalLength() / 3).matrixTransform(path.getScreenCTM());
      return [x, y];
    });
    await page.mouse.move(...line);
    expect(await card.innerText()).toMatch(/^x → matmul.*float64\[\?, \?\]/s);

    const usual = await colorOf(node("matmul"));
    await press("Profile colours");
    expect(await card.isVisible()).toBe(false);
    expect([await colorOf(node("matmul")), await colorOf(node("sum"))]).toEqual(["#fa6e64", "#fffbeb"]);
    await press("Profile colours");
    expect(await colorOf(node("matmul"))).toBe(usual);
  });

  test("colours inputs, outputs, kinds of op, views and overwrites", async () => {
    await open(toHtml(accumulator()));
    const view = page.locator(".edge.view");
    const overwrite = page.locator(".edge.overwrite");
    const colors = [colorOf(node("m")), colorOf(node("output")), colorOf(view, "stroke"), colorOf(overwrite, "stroke")];
    expect((await Promise.all(colors)).map(strongest)).toEqual(["green", "blue", "blue", "red"]);
    expect(new Set(await Promise.all(["add", "sum", "dimshuffle"].map((op) => colorOf(node(op))))).size).toBe(3);
    expect(await page.locator("#profile").isVisible()).toBe(false);
  });

  test("edits labels from the menu and by double click", async () => {
    await open(toHtml(perceptron()));
    const type = async (text, key) => {
      await page.getByLabel("Label").fill(text);
      await page.keyboard.press(key);
    };
    await node("sigmoid").click();
    await page.getByRole("menuitem", { name: "Edit label" }).click();
    await type("<b>hidden</b>", "Enter");
    await press("Reset nodes");
    await node("<b>hidden</b>").click({ button: "right" });
    await page.getByRole("menuitem", { name: "Edit label" }).click();
    await type("dropped", "Escape");
    await node("<b>hidden</b>").dblclick();
    await type("", "Enter");
    expect(await titles()).toContain("sigmoid");
  });

  test("opens each call of a subgraph with its own arguments, moves it and closes it", async () => {
    await open(toHtml(calledTwice()));
    const closed = await titles();
    for (const i of [0, 1]) await page.locator(".node.nested").nth(i).dblclick();
    const frames = page.locator(".frame");
    expect(await entering(frames.nth(0))).toEqual(["x>x", "y>y", "z>z"]);
    expect(await entering(frames.nth(1))).toEqual(["z>x", "y>y", "x>z"]);
    const { left, bottom } = await rectOf(frames.first());
    const inside = await centreOf(node("sigmoid"));
    const grip = await drag({ x: left + 8, y: bottom - 8 }, -90, 10);
    await expectAt(node("sigmoid"), { x: inside.x - 90, y: inside.y + 10 });
    await page.mouse.dblclick(grip.x, grip.y);
    await press("Fit");
    await page.locator(".node.nested").nth(1).dblclick();
    expect(await titles()).toEqual(closed);
  });

  test("opens a subgraph within a subgraph, whose frames follow a dragged node", async () => {
    await open(toHtml(nestedTwice()));
    await node("outer").dblclick();
    expect(await titles()).not.toContain("mul");
    await node("inner").dblclick();
    expect(await entering(page.locator(".frame").nth(1))).toEqual(["x>x", "y>y"]);
    const { x } = await drag(await centreOf(node("mul")), -250, 0);
    expect((await rectOf(page.locator(".frame").first())).left).toBeLessThan(x);
    await node("outer").dblclick();
    expect(await page.locator(".frame").count()).toBe(0);
  });

  test("searches, into closed graphs too", async () => {
    await open(toHtml(nestedTwice()));
    await page.keyboard.press("/");
    await page.keyboard.type("MUL");
    expect(await titles(".match")).toEqual(["outer"]);
    await page.keyboard.press("Enter");
    expect([await titles(".current"), await page.textContent("#matches")]).toEqual([["mul"], "1 of 1"]);
    await expectAt(node("mul"), await centreOf(page.locator("#canvas")));
  });

  test("steps through the rewrites", async () => {
    const x = tl.scalar("x");
    await open(toHtml(tl.compile([x], tl.log(tl.add(1, x)))));
    await press("Rewrites");
    expect(await titles()).toEqual(["x", "1", "add", "log", "output"]);
    await press("Next step");
    expect(await page.locator("#steps option:checked").textContent()).toMatch(/^1\. log1p/i);
    expect(await titles('.node[data-id^="n0_"]')).toContain("log");
    expect(await titles('.node[data-id^="n1_"]')).toEqual(["x", "log1p", "output"]);
    expect((await rectOf(node("log"))).right).toBeLessThan((await rectOf(node("log1p"))).left);
    await press("Next step");
    expect(await titles()).toEqual(["x", "log1p", "output"]);
    expect(await page.isDisabled("#next")).toBe(true);
  });

  test("shows hostile names as they are, and runs none", async () => {
    await open(toHtml(withHostileNames(), { title: HOSTILE[0] }));
    expect(await titles()).toEqual(expect.arrayContaining(HOSTILE));
    await node(HOSTILE[1]).hover();
    expect([await page.title(), await page.textContent("#details h2")]).toEqual(HOSTILE.slice(0, 2));
    expect(await page.evaluate("[typeof hacked, document.images.length]")).toEqual(["undefined", 0]);
    await page.close();
    await open(toSvg(withHostileNames()), "picture.svg");
    const texts = await page.evaluate('[...document.querySelectorAll("text")].map((text) => text.textContent)');
    expect(texts).toEqual(expect.arrayContaining(HOSTILE));
  });

  test("with 2,000 nodes, starts legible, finds a node and drags it", async () => {
    await open(toHtml(deepGradients(220)));
    expect(await page.locator(".node").count()).toBeGreaterThan(2000);
    expect((await rectOf(page.locator(".node").first())).height).toBeGreaterThan(20);
    await page.fill("#search", "w177");
    await page.keyboard.press("Enter");
    const found = page.locator(".current");
    expect(await titles(".current")).toEqual(["w177"]);
    await expectAt(found, await drag(await centreOf(found), 120, -20));
  });
});
