import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Browser, Page } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
/** WebGPU and WebGL2 on SwiftShader, so that results do not depend on the machine's GPU. */
const SOFTWARE_GPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader", "--enable-unsafe-swiftshader"];

/** The browser that the CHROMIUM variable names, or else the first one on the PATH. */
export function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return (process.env.CHROMIUM ? [process.env.CHROMIUM] : onPath).find((path) => existsSync(path));
}

/** Says in a line that tests are skipped, and returns true. Where REQUIRE_DEVICES is set, as in CI, it throws. */
export function skipped(what: string, why: string): true {
  if (process.env.REQUIRE_DEVICES) throw new Error(`${what} must run, but ${why}`);
  process.stderr.write(`skipped ${what}: ${why}\n`);
  return true;
}

/** For `describe.skipIf(lacksChromium("the viewer's browser tests"))`. */
export function lacksChromium(what: string): boolean {
  return !findChromium() && skipped(what, "Chromium was not found on the PATH or at $CHROMIUM");
}

export async function launchChromium(): Promise<Browser> {
  const { chromium } = await import("playwright-core");
  return chromium.launch({
    executablePath: findChromium(),
    args: [...OFFLINE, ...SOFTWARE_GPU, "--js-flags=--expose-gc"],
  });
}

/** A new page, and a list that fills with its uncaught errors and what it logs as errors. */
export async function openPage(browser: Browser, url: string, options = {}): Promise<{ page: Page; errors: string[] }> {
  const page = await browser.newPage(options);
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(String(error)));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(url);
  return { page, errors };
}
