import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "conformance "));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (args, cwd = ".") =>
  spawnSync(process.execPath, [resolve("packages/conformance/bin/tensorloom-conformance.js"), ...args], {
    cwd,
    encoding: "utf8",
  });

writeFileSync(
  join(folder, "wrong.mjs"),
  `import tiny from "${pathToFileURL("examples/dist/tiny-backend.js")}";
   export default async () => ({ ...tiny(), kernels: { ...tiny().kernels, neg: (inputs) => inputs } });`,
);
writeFileSync(join(folder, "bare.mjs"), "export const backend = 1;");

test("a package name, filters, the table and the JSON report", () => {
  const file = join(folder, "reports", "js.json");
  const { status, stdout } = run([
    "@tensorloom/backend-js",
    "--op",
    "shiftLeft,neg",
    "--dtype",
    "int8",
    "--dtype",
    "uint8",
    "--check",
    "perform",
    "--table",
    "--json",
    file,
  ]);
  const report = JSON.parse(readFileSync(file, "utf8"));
  expect(status).toBe(0);
  expect(stdout).toContain("| shiftLeft | yes   | yes  |");
  expect(stdout).toContain(`js: ${report.results.length} passed, 0 failed, 0 unsupported, 0 limited`);
  expect(report.table).toEqual({
    neg: { int8: "passed", uint8: "passed" },
    shiftLeft: { int8: "passed", uint8: "passed" },
  });
});

test("a failure is listed and sets the status, until it is declared", () => {
  const id = "scalarOps/neg/float32[3,7]";
  const args = ["wrong.mjs", "--case", id, "--check", "perform,infer_shape"];
  expect(run(args, folder)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(`FAILED ${id} (perform): output 0`),
  });
  writeFileSync(
    join(folder, "known.json"),
    JSON.stringify([{ cases: [id], checks: ["perform"], reason: "no sign bit" }]),
  );
  const declared = run([...args, "--limitations", "known.json", "--verbose"], folder);
  expect(declared).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(`LIMITED ${id} (perform): no sign bit`),
  });
});

test("a run in which nothing is supported is no success", () => {
  const { status, stdout } = run(["./wrong.mjs", "--op", "shiftLeft", "--dtype", "int8"], folder);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/0 passed, 0 failed, [1-9]\d* unsupported/)]);
});

test("--complete fails what is unsupported", () => {
  const args = ["./wrong.mjs", "--op", "add", "--check", "perform_static"];
  expect(run(args, folder).status).toBe(0);
  expect(run([...args, "--complete"], folder)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/FAILED .*int8.*: unsupported: /),
  });
});

test("checks that need no work of the backend are a success, but are not counted", () => {
  const { status, stdout } = run(["@tensorloom/backend-js", "--op", "erf", "--dtype", "complex128"]);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/2 checks passed without work.*\njs: 0 passed, 0 failed/),
  ]);
});

test.each([
  [[], /name one module/],
  [["./absent.mjs"], /cannot load .\/absent.mjs/],
  [["bare.mjs"], /must be a backend factory/],
  [["wrong.mjs", "--op", "summ"], /"summ" is not one of the subjects/],
  [["wrong.mjs", "--op", "shiftLeft", "--check", "grad"], /select no check/],
])("%j is refused", (args, message) => {
  expect(run(args, folder)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
