import { createServer } from "vite";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { lacksChromium, launchChromium, openPage } from "../../test/browser/chromium.ts";

describe.skipIf(lacksChromium("the playground's tests"))("the playground", () => {
  let server: any;
  let browser: any;
  let page: any;
  let errors: string[];

  beforeAll(async () => {
    server = await createServer({ root: "playground", logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
    await server.listen();
    browser = await launchChromium();
    ({ page, errors } = await openPage(browser, server.resolvedUrls.local[0], {
      viewport: { width: 1280, height: 900 },
    }));
  });
  afterEach(() => expect(errors.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    await server?.close();
  });

  const text = (selector: string) => expect.poll(() => page.textContent(selector), { timeout: 60_000 });
  async function type(formula: string) {
    await page.fill("#formula", formula);
    await page.press("#formula", "Enter");
  }

  test("it shows a formula before and after rewriting, and its derivative", async () => {
    await type("log(exp(x) + 1)");
    await text("#value-text").toBe("softplus(x)");
    await text("#slope-text").toBe("sigmoid(x)");
    await text("#before svg").toMatch(/exp.*add.*log/s);
    await text("#after svg").toContain("softplus");
    await page.check("#subject [value=slope]");
    await text("#after svg").toContain("sigmoid");
  });

  test("the plot has the value and the slope at each point", async () => {
    await page.fill("#from", "1");
    await page.fill("#to", "3");
    await type("x ** 3");
    await page.hover("#plot .u-over");
    await text("#plot .u-value").toMatch(/\d/);
    const [x, value, slope] = (await page.locator("#plot .u-value").allTextContents()).map(Number);
    expect(x).toBeCloseTo(2, 1);
    expect(value).toBeCloseTo(x ** 3, 3);
    expect(slope).toBeCloseTo(3 * x ** 2, 3);
  });

  test("it times every backend, and says that the GPU is emulated", async () => {
    await page.click("#examples button:has-text('erf')");
    await page.waitForSelector("#timings[aria-busy=false]", { timeout: 120_000 });
    const rows = await page.locator("#timings tr").allTextContents();
    expect(rows.map((row) => row.replace(/[\d.]+ ms/g, "|").replace(/\d+ threads?/, "threads"))).toEqual([
      "jsthe reference||",
      "wasmSIMD, threads||",
      "gpuWebGPU, emulated on the CPU||",
    ]);
  });

  test.each([
    ["sin(x) + foo(x)", /^unknown name "foo".*\n {2}sin\(x\) \+ foo\(x\)\n {11}\^$/],
    ["x ^ 2", /use \*\* for a power/],
    ["x - mean(x)", /must treat each x by itself/],
    ["stack([x, x])", /one number for each x/],
    ["", /type a formula/],
    ["<img src=x onerror=alert(1)>", /<img src=x/],
  ])("%j is explained, as text", async (formula, message) => {
    await type(formula);
    await text("#error").toMatch(message);
    expect(await page.locator("#error *").count()).toBe(0);
  });

  test("it recovers from an error, takes a constant, and keeps the formula in its address", async () => {
    await type("2 + 3");
    await text("#slope-text").toMatch(/^0/);
    expect(await page.isHidden("#error")).toBe(true);
    await page.reload();
    await text("#value-text").toMatch(/^5/);
  });

  test("it fits a phone", async () => {
    await page.setViewportSize({ width: 375, height: 700 });
    await type("exp(-x**2 / 8) * cos(3 * x)");
    await text("#after svg").toContain("cos");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  });
});
