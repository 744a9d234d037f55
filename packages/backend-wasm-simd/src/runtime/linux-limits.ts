import { readFileSync } from "node:fs";
import { posix } from "node:path";

/** A file's text, or nothing where it is absent or may not be read. */
function textOf(...path: string[]): string {
  try {
    return readFileSync(posix.join(...path), "utf8");
  } catch {
    return "";
  }
}

/** The cores that one group's own files allow. No quota is written as "max" in version 2, and as -1 in version 1. */
function quotaIn(folder: string): number {
  const text =
    textOf(folder, "cpu.max") || `${textOf(folder, "cpu.cfs_quota_us")} ${textOf(folder, "cpu.cfs_period_us")}`;
  const [quota, period] = text.split(/\s+/).map(Number);
  return quota > 0 && period > 0 ? quota / period : Number.POSITIVE_INFINITY;
}

/** The kernel writes a space in a mount's path as `\040`. */
const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8)));

/** The folders of the process's group and of those above it, in a line of mountinfo that can hold CPU quotas. */
function groupFolders(mount: string, memberships: string): string[] {
  const [place, filesystem = ""] = mount.split(" - ");
  const [type, , options = ""] = filesystem.split(" ");
  const isVersion1 = type === "cgroup" && options.split(",").includes("cpu");
  if (!isVersion1 && type !== "cgroup2") return [];
  const group = (isVersion1 ? /^\d+:(?:[^:]*,)?cpu(?:,[^:]*)?:(.*)$/m : /^0::(.*)$/m).exec(memberships)?.[1] ?? "/";
  // A container is often shown only its own part of the tree.
  const [shown, mountPoint] = place.split(" ").slice(3, 5).map(unescaped);
  const below = posix.relative(shown, group).split("/");
  if (below[0] === "..") return [mountPoint];
  return [mountPoint, ...below.map((_, i) => posix.join(mountPoint, ...below.slice(0, i + 1)))];
}

/** How many cores' worth of time Linux's control groups allow the process: Infinity if they set no limit. */
export function cpuQuota(root = "/"): number {
  const memberships = textOf(root, "proc/self/cgroup");
  const mounts = textOf(root, "proc/self/mountinfo").split("\n");
  const folders = mounts.flatMap((mount) => groupFolders(mount, memberships));
  return Math.min(...folders.map((folder) => quotaIn(posix.join(root, folder))));
}

/** How many more bytes of address space `ulimit -v` allows the process: Infinity if it sets no limit. */
export function addressSpaceLeft(): number {
  const limit = /^Max address space +(\d+)/m.exec(textOf("/proc/self/limits"));
  if (!limit) return Number.POSITIVE_INFINITY;
  const usedKib = /^VmSize:\s+(\d+)/m.exec(textOf("/proc/self/status"))?.[1] ?? 0;
  return Number(limit[1]) - 1024 * Number(usedKib);
}
