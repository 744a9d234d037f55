import { existsSync } from "node:fs";
import { afterAll, beforeAll, expect } from "vitest";
import { launchChromium, openPage, skipped } from "./chromium.ts";
import { PAGE_BUILD, serveSite } from "./site.ts";

/**
 * Runs a function on the packages, in Node or in a page. It may be sent there as text, so it can use nothing from
 * around it, and its argument and result are plain data.
 */
export type Place = <T>(task: (packages: any, argument?: any) => T | Promise<T>, argument?: unknown) => Promise<T>;

const DEBIAN_SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";

/** For `describe.skipIf(await lacksAdapter("..."))`. It prefers SwiftShader where Debian's Chromium brings it. */
export async function lacksAdapter(what: string): Promise<boolean> {
  if (existsSync(DEBIAN_SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= DEBIAN_SWIFTSHADER;
  const { gpu } = await import("@tensorloom/backend-gpu");
  return gpu()
    .info()
    .then(
      () => false,
      () => skipped(what, "Node has no WebGPU adapter"),
    );
}

/** This process. `backend` is a new WebGPU backend for each task. */
export const inNode: Place = async (task, argument) => {
  const { gpu } = await import("@tensorloom/backend-gpu");
  const tl = await import("@tensorloom/frontend");
  const ir = await import("@tensorloom/ir");
  const loseDevice = async () => ((await import("gpu.js")).default as any).WebGPUContext.destroy();
  return task({ tl, ir, gpu, backend: gpu(), loseDevice, collect: globalThis.gc }, argument);
};

function recordContexts() {
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (...args) {
    globalThis.lastContext = getContext.apply(this, args);
    return globalThis.lastContext;
  };
  globalThis.loseDevice = async () => {
    globalThis.lastContext?.getExtension("WEBGL_lose_context").loseContext();
    if (globalThis.lastContext) return;
    const { device } = await globalThis.GPU.WebGPUContext.acquire();
    device.destroy();
    await device.lost;
  };
}

/** A page in Chromium, open while the enclosing `describe` runs. It must log no error. */
export function inChromium({ mode = undefined, isolated = false } = {}): Place {
  let site: any;
  let browser: any;
  let opened: any;
  beforeAll(async () => {
    [site, browser] = [await serveSite(PAGE_BUILD, { isolated }), await launchChromium()];
    opened = await openPage(browser, site.url);
    await opened.page.evaluate(`(${recordContexts})()`);
  });
  afterAll(async () => {
    await browser?.close();
    await site?.close();
  });
  return async (task, argument) => {
    const given = `{ ...packages, backend: packages.gpu(${JSON.stringify({ mode })}), loseDevice, collect: gc }`;
    const result = await opened.page.evaluate(`(${task})(${given}, ${JSON.stringify(argument)})`);
    expect(opened.errors.splice(0)).toEqual([]);
    return result;
  };
}
