// Checks the random graphs of a range of seeds on wasm. Without a family, the seeds take the families in turn.
import { fork } from "node:child_process";
import { once } from "node:events";
import { parseArgs } from "node:util";
import { wasm } from "@tensorloom/backend-wasm-simd";
import { debugprint } from "@tensorloom/frontend";
import { checkSeed, VERDICTS } from "../test/random-graphs/compare.mjs";
import { FAMILIES } from "../test/random-graphs/families/index.mjs";
import { Random } from "../test/random-graphs/random.mjs";

const NAMES = Object.keys(FAMILIES);
const USAGE = `usage: fuzz.mjs [first seed] [number of seeds] [--family ${NAMES.join("|")}] [--jobs processes] [--print]`;
const REPORT_EVERY = 1000;
const BATCH = 20;

function readArguments() {
  const options = { family: { type: "string" }, jobs: { type: "string" }, print: { type: "boolean" } };
  try {
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const [first = 0, count = 100_000] = positionals.map(Number);
    const jobs = Number(values.jobs ?? 1);
    const areCounts = [first, count, jobs - 1].every((n) => Number.isSafeInteger(n) && n >= 0);
    if (areCounts && NAMES.includes(values.family ?? NAMES[0])) return { ...values, first, count, jobs };
  } catch (error) {
    console.error(error.message);
  }
  console.error(USAGE);
  process.exit(2);
}

const { first, count, jobs, family, print } = readArguments();
const familyOf = (seed) => family ?? NAMES[seed % NAMES.length];

/** Checks each batch of seeds that the parent sends. Between batches, the finalizers of compiled modules can run. */
function work() {
  const backends = [wasm({ threads: 1 })];
  const check = (seed) => {
    if (print) {
      const { outputs, calls } = FAMILIES[familyOf(seed)](new Random(seed));
      console.log(debugprint(outputs));
      for (const args of calls) console.log(args.map((arg) => `${arg} ${arg.data.join(" ")}`));
    }
    return checkSeed(seed, backends, { family: familyOf(seed) });
  };
  process.on("message", (seeds) => process.send(seeds.map(check)));
}

async function lead() {
  const counts = Object.fromEntries(VERDICTS.map((verdict) => [verdict, 0]));
  let handedOut = 0;
  let done = 0;
  const record = ({ verdict, message }) => {
    counts[verdict]++;
    if (message) console.log(message);
    if (++done % REPORT_EVERY === 0 || done === count) console.log(`${done} seeds: ${JSON.stringify(counts)}`);
  };
  const employ = async () => {
    const child = fork(process.argv[1], process.argv.slice(2));
    let seeds = [];
    const died = () => {
      console.log(`a process died among the seeds ${seeds[0]} to ${seeds.at(-1)}`);
      process.exit(1);
    };
    child.on("exit", died);
    while (handedOut < count) {
      seeds = Array.from({ length: Math.min(BATCH, count - handedOut) }, () => first + handedOut++);
      child.send(seeds);
      const [results] = await once(child, "message");
      results.forEach(record);
    }
    child.off("exit", died).disconnect();
  };
  await Promise.all(Array.from({ length: jobs }, employ));
  process.exitCode = counts.failed ? 1 : 0;
}

if (process.send) work();
else await lead();
