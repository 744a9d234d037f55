import { resolve } from "node:path";
import { build, preview } from "vite";

/** Where the page that the tests drive is built. */
export const PAGE_BUILD = "out/browser/page";

const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/** Builds a page from the packages' `dist`, as a user's Vite would with no configuration. */
export async function buildSite(root: string, outDir: string): Promise<void> {
  await build({ root, configFile: false, logLevel: "error", build: { outDir: resolve(outDir), emptyOutDir: true } });
}

/** Serves a built page on a free local port. */
export async function serveSite(outDir: string, { isolated = false, headers = {} } = {}) {
  const server = await preview({
    configFile: false,
    logLevel: "error",
    build: { outDir },
    preview: { host: "127.0.0.1", port: 0, headers: { ...(isolated && ISOLATION), ...headers } },
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}
