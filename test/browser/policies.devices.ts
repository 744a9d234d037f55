import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { lacksChromium, launchChromium, openPage } from "./chromium.ts";
import { PAGE_BUILD, serveSite } from "./site.ts";

const POLICY = "Content-Security-Policy";
const WASM_ALLOWED = "script-src 'self' 'wasm-unsafe-eval'";

/** The thread count at once and after enough work for workers, with the work's result; or else the error. */
async function sumOnWasm() {
  const { tl, wasm } = globalThis.packages;
  try {
    const backend = wasm({ threads: 2 });
    const first = backend.threads;
    const x = tl.vector("x");
    const f = tl.compile([x], x.exp().sum(), { backend, fallback: false });
    for (let call = 0; call < 20; call++) {
      f(new Float64Array(1e6));
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    return { first, later: backend.threads, sum: f(new Float64Array(1e6)).item() };
  } catch (error) {
    return String(error);
  }
}

describe.skipIf(lacksChromium("the tests of page policies"))("wasm in an isolated page", () => {
  let browser: any;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  async function under(headers, prepare = () => {}) {
    const site = await serveSite(PAGE_BUILD, { isolated: true, headers });
    onTestFinished(site.close);
    const { page } = await openPage(browser, site.url);
    await page.evaluate(prepare);
    return page.evaluate(sumOnWasm);
  }

  test("a policy without wasm-unsafe-eval gives an error that names it", async () => {
    expect(await under({ [POLICY]: "script-src 'self'" })).toMatch(/^BackendError: .*add 'wasm-unsafe-eval'/);
  });

  test.each([
    [POLICY, `${WASM_ALLOWED}; worker-src blob:`, 2],
    [POLICY, `${WASM_ALLOWED}; worker-src 'none'`, 1],
    [POLICY, WASM_ALLOWED, 1],
    [POLICY, "require-trusted-types-for 'script'", 1],
    [`${POLICY}-Report-Only`, "worker-src 'none'", 2],
  ])("%s: %s gives %d threads", async (header, policy, threads) => {
    expect(await under({ [header]: policy })).toEqual({ first: threads, later: threads, sum: 1e6 });
  });

  test("a browser that reports a forbidden worker only by its error event has 1 thread from then on", async () => {
    const seen = await under({ [POLICY]: WASM_ALLOWED }, () => delete globalThis.ReportingObserver);
    expect(seen).toEqual({ first: 2, later: 1, sum: 1e6 });
  });
});
