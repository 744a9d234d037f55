import * as tl from "@tensorloom/frontend";
import { toSvg } from "@tensorloom/viz";
import { extractText } from "unpdf";
import { expect, onTestFinished, test } from "vitest";
import { lacksChromium, launchChromium, openPage } from "../../../test/browser/chromium.ts";
import { buildSite, serveSite } from "../../../test/browser/site.ts";

test.skipIf(lacksChromium("pictures in a browser"))("a page makes pictures too", async () => {
  await buildSite("packages/viz/test/page", "out/browser/viz");
  const site = await serveSite("out/browser/viz");
  const browser = await launchChromium();
  onTestFinished(() => Promise.all([browser.close(), site.close()]).then());
  const { page, errors } = await openPage(browser, site.url);
  const { svg, png, pdf, html } = await page.evaluate(async () => {
    const { tl, viz } = (globalThis as any).packages;
    const y = tl.exp(tl.scalar("rate"));
    return { svg: viz.toSvg(y), html: viz.toHtml(y), png: [...(await viz.toPng(y))], pdf: [...(await viz.toPdf(y))] };
  });
  expect(svg).toBe(toSvg(tl.exp(tl.scalar("rate"))));
  expect(Buffer.from(png).readUInt32BE(16)).toBe(2 * Number(/width="(\d+)"/.exec(svg)[1]));
  expect((await extractText(Uint8Array.from(pdf), { mergePages: true })).text).toMatch(/rate.*exp.*output/s);
  await page.setContent(html);
  expect(await page.locator(".node").count()).toBe(3);
  expect(errors).toEqual([]);
});
