import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../../test/support/scratch.ts";
import { cpuQuota } from "../src/runtime/linux-limits.ts";
import { inProcess } from "./in-process.ts";

// The formats are those of cgroups(7), proc(5) and the kernel's pages on CPU bandwidth.
const version2 = (group, shown = "/") => ({
  "proc/self/cgroup": `0::${group}\n`,
  "proc/self/mountinfo": `22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 22 0:26 ${shown} /cg rw shared:4 - cgroup2 cgroup2 rw\n`,
});
const version1 = (group, shown = "/") => ({
  "proc/self/cgroup": `5:cpuset:/other\n4:cpu,cpuacct:${group}\n0::/\n`,
  "proc/self/mountinfo":
    "31 22 0:27 / /set rw - cgroup cgroup rw,cpuset\n" +
    `32 22 0:28 ${shown} /cpu\\040time rw - cgroup cgroup rw,cpu,cpuacct\n` +
    "33 22 0:29 / /unified rw - cgroup2 cgroup2 rw\n",
});
const quota1 = (folder, quota) => ({
  [`cpu time/${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`cpu time/${folder}/cpu.cfs_period_us`]: "50000\n",
});

function treeOf(files) {
  const root = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

test.each([
  ["no control groups", Infinity, {}],
  ["version 2, no limit", Infinity, { ...version2("/"), "cg/cpu.max": "max 100000\n" }],
  ["version 2, a container", 1.5, { ...version2("/"), "cg/cpu.max": "150000 100000\n" }],
  ["version 2, a service", 3, { ...version2("/a/b"), "cg/a/b/cpu.max": "300000 100000\n", "cg/c/cpu.max": "1 9\n" }],
  ["version 2, a stricter parent", 2, { ...version2("/a/b"), "cg/a/cpu.max": "20 10\n", "cg/a/b/cpu.max": "40 10\n" }],
  ["version 2, part of the tree", 4, { ...version2("/a/b", "/a"), "cg/b/cpu.max": "40 10\n" }],
  ["version 2, nonsense", Infinity, { ...version2("/"), "cg/cpu.max": "5 0\n" }],
  ["version 1, no limit", Infinity, { ...version1("/"), ...quota1(".", -1) }],
  ["version 1, a service", 0.5, { ...version1("/a"), ...quota1(".", -1), ...quota1("a", 25000) }],
  ["version 1, a container", 2, { ...version1("/docker/1f", "/docker/1f"), ...quota1(".", 100000) }],
  ["version 1, a group that is not shown", 2, { ...version1("/", "/docker/1f"), ...quota1(".", 100000) }],
])("%s: %d cores", (_, cores, files) => {
  expect(cpuQuota(treeOf(files))).toBe(cores);
});

test.each([
  ["50000", 1],
  ["350000", 3],
  ["max", 6],
])("with six cores and a quota of %s in 100000, the default is %d threads", (quota, threads) => {
  const root = treeOf({ ...version2("/"), "cg/cpu.max": `${quota} 100000\n` });
  const { stdout } = inProcess(`
    const { default: fs } = await import("node:fs");
    const { default: os } = await import("node:os");
    const { readFileSync } = fs;
    fs.readFileSync = (path, encoding) => readFileSync(${JSON.stringify(root)} + path, encoding);
    os.availableParallelism = () => 6;
    (await import("node:module")).syncBuiltinESMExports();
    console.log(wasm().threads, wasm({ threads: 7 }).threads);`);
  expect(stdout).toBe(`${threads} 7\n`);
});
