import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as tl from "@tensorloom/frontend";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { createConfig } from "../../src/core/config.ts";

const folder = mkdtempSync(join(tmpdir(), "tensorloom-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

function configWith(file, flags = "") {
  writeFileSync(join(folder, "rc"), file);
  vi.stubEnv("TENSORLOOMRC", join(folder, "rc"));
  vi.stubEnv("TENSORLOOM_FLAGS", flags);
  return createConfig();
}

test("an assignment beats the flags, which beat the file", () => {
  const config = configWith(
    "floatX = float32\nmode = debug\nprofile = yes",
    "mode=NAN_GUARD, profile=0,excludeRules=fuse:stabilize",
  );
  config.profile = true;
  expect({ ...config }).toEqual({
    floatX: "float32",
    backend: "auto",
    mode: "nan_guard",
    profile: true,
    includeRules: [],
    excludeRules: ["fuse", "stabilize"],
    testValues: "off",
  });
  expect(String(config)).toMatch(
    /floatX +float32 +.*rc:1\nmode +nan_guard +TENSORLOOM_FLAGS\n.*default\n.*\nprofile +true +assignment/,
  );
});

test("the working folder's file beats the home folder's", () => {
  const [home, work] = ["home", "work"].map((name) => join(folder, name));
  for (const path of [home, work]) mkdirSync(path);
  writeFileSync(join(home, ".tensorloomrc"), "floatX = float32\nmode = debug");
  writeFileSync(join(work, ".tensorloomrc"), "mode = fast_compile");
  for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, home);
  vi.spyOn(process, "cwd").mockReturnValue(work);
  expect({ ...createConfig() }).toMatchObject({ floatX: "float32", mode: "fast_compile" });
});

const TEXT = "# réglages\n[global]\nfloatX = float32 ; halves the memory\n\nprofile: True\n";

test.each([
  ["plain", TEXT],
  ["a byte-order mark and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
  ["CR", TEXT.replaceAll("\n", "\r")],
  ["Latin-1", Buffer.from(TEXT, "latin1")],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16, big-endian and unmarked", Buffer.from(TEXT, "utf16le").swap16()],
  ["quotes and tabs", "\tfloatX\t=\t\"float32\"  \nprofile='on'"],
  ["JSON, a comment and a last comma", '// mine\n{ "floatX": "float32", "profile": true,\n}'],
  ["JSON", '\ufeff{ "floatX": "float32", "profile": true }'],
])("a file opens when saved with %s", (_, file) => {
  expect({ ...configWith(file) }).toMatchObject({ floatX: "float32", profile: true });
});

test("mistakes are errors that say where, and what was meant", () => {
  expect(() => configWith("\nfloatx = float32").mode).toThrow(/rc:2: unknown setting "floatx"; did you mean "floatX"/);
  expect(() => configWith("float32").mode).toThrow(/rc:1: expected key = value/);
  expect(() => configWith(Buffer.from("excludeRules = règle", "latin1")).mode).toThrow(/rc:1: this is not UTF-8/);
  expect(() => configWith("{ floatX }").mode).toThrow(tl.ValueError);
  expect(() => configWith("", "floatX=flaot32").mode).toThrow(
    /TENSORLOOM_FLAGS: floatX must be .*did you mean "float32"/,
  );
  expect(() => configWith("", "profile=maybe").mode).toThrow(/true or false/);
  vi.stubEnv("TENSORLOOMRC", join(folder, "absent"));
  expect(() => createConfig().mode).toThrow(/cannot read the settings in .*absent/);
  expect(() => Object.assign(tl.config, { flotX: "float32" })).toThrow(/did you mean "floatX"/);
  expect(() => tl.config.floatx).toThrow(/did you mean "floatX"/);
  expect(() => Object.assign(tl.config, { mode: "debbug" })).toThrow(/did you mean "debug"/);
});

describe("an override", () => {
  test("ends when its task returns or throws", () => {
    expect(tl.config.override({ floatX: "float32" }, () => tl.vector().type.dtype)).toBe("float32");
    expect(() => tl.config.override({ floatX: "float32" }, () => tl.vector(3))).toThrow(/the name/);
    expect(tl.vector().type.dtype).toBe("float64");
  });

  test("lasts until its promise settles, even if overrides end out of order", async () => {
    const config = configWith("");
    const ends = [];
    const [first, second] = ["debug", "nan_guard"].map((mode) =>
      config.override({ mode }, () => new Promise((end) => ends.push(end))),
    );
    ends[0]();
    await first;
    expect(config.mode).toBe("nan_guard");
    ends[1]();
    await second;
    expect(config.mode).toBe("fast_run");
  });
});
