// Checks the random graphs of a range of seeds: node packages/rewrites/scripts/fuzz.mjs [first = 0] [count = 100000]
import { js } from "@tensorloom/backend-js";
import { wasm } from "@tensorloom/backend-wasm-simd";
import { checkSeed } from "../test/random-graphs/compare.mjs";

const REPORT_EVERY = 1000;

const [first = 0, count = 100_000] = process.argv.slice(2).map(Number);
if (![first, count].every((n) => Number.isSafeInteger(n) && n >= 0)) {
  console.error("usage: fuzz.mjs [first seed] [number of seeds]");
  process.exit(2);
}

const backends = [js(), wasm({ threads: 1 })];
const counts = { agreed: 0, illConditioned: 0, refused: 0, failed: 0 };
for (let seed = first; seed < first + count; seed++) {
  let result;
  try {
    result = checkSeed(seed, backends);
  } catch (error) {
    result = { verdict: "failed", message: `seed ${seed}: ${error.stack}` };
  }
  counts[result.verdict]++;
  if (result.message) console.log(result.message);
  if ((seed + 1) % REPORT_EVERY === 0 || seed + 1 === first + count) {
    console.log(`seeds ${first} to ${seed}: ${JSON.stringify(counts)}`);
    // Lets the finalizers of compiled modules run.
    await new Promise((resolve) => setImmediate(resolve));
  }
}
process.exitCode = counts.failed ? 1 : 0;
