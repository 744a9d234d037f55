import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A new folder that lasts as long as the current test, or a path in it. Its name has a space, as users' folders do. */
export function scratch(name = "") {
  const folder = mkdtempSync(join(tmpdir(), "tensorloom "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}
