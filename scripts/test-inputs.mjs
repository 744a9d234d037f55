// Works out what a folder of tests depends on, from the names and paths in its text. Tests also start processes and
// read files, which a list of imports would miss. A false match costs only a needless run.
import { posix } from "node:path";

const CODE = /\.[cm]?[jt]s$/;
/** A package's name, or its start where a template supplies the rest. */
const PACKAGE_NAME = /(@tensorloom\/[\w-]*)(\$\{)?/g;
/** An import of `tensorloom`, which is made of all the packages. */
const WHOLE = /\b(from |import\(?) ?"tensorloom["/]/;
/** The start of a string, as far as it looks like a path. */
const PATH = /["'`]([\w.][\w./-]*)(\$\{|["'`])/g;
const VARIABLE = /process\.env\.(?!PATH\b)(\w+)/g;
/** The parts of a package that its build does not read. */
const OUTSIDE_BUILD = /^(test|scripts)(\/|$)|^[^/]+\.md$/;

const isIn = (path, folder) => path === folder || path.startsWith(`${folder}/`);

/** The paths that strings in a file may stand for, from its own folder or from the root. */
function pathsIn(text, file) {
  return Array.from(text.matchAll(PATH), ([, start, end]) => {
    const path = end === "${" ? posix.dirname(`${start}_`) : start;
    if (!start.includes("/")) return [path];
    return path.startsWith("..") ? [posix.join(file, "..", path)] : [posix.join(file, "..", path), posix.join(path)];
  })
    .flat()
    .map((path) => path.replace(/\/$/, ""));
}

/**
 * The packages, other paths and environment variables that the tests in `folder` mention, or that any code they lead to
 * does. `files` lists the repository, `read` gives a file's text, and each of `packages` has a `name` and a `root`.
 */
export function inputsOfTests(folder, { files, packages, read }) {
  const found = { packages: new Set(), paths: new Set(), variables: new Set() };
  const topLevel = new Set(files.map((file) => file.split("/")[0]));
  const codeIn = (path) => files.filter((file) => isIn(file, path) && CODE.test(file) && !file.endsWith(".devices.ts"));
  // Iterating over a set reaches what is added meanwhile.
  const toRead = new Set(codeIn(folder));

  function notePath(path) {
    if (isIn(path, folder) || !topLevel.has(path.split("/")[0])) return;
    const home = packages.find(({ root }) => path.startsWith(`${root}/`));
    if (home && !OUTSIDE_BUILD.test(posix.relative(home.root, path))) {
      found.packages.add(home.name);
      return;
    }
    found.paths.add(path);
    const within = packages.filter(({ root }) => isIn(root, path));
    for (const { name } of within) found.packages.add(name);
    // Neither a whole package nor a bare word such as "test" is meant as a folder of code to run.
    if (within.length === 0 && path.includes("/")) for (const file of codeIn(path)) toRead.add(file);
  }

  for (const file of toRead) {
    const text = read(file);
    for (const [, start, isTemplate] of text.matchAll(PACKAGE_NAME)) {
      for (const { name } of packages)
        if (isTemplate ? name.startsWith(start) : name === start) found.packages.add(name);
    }
    if (WHOLE.test(text)) notePath("packages");
    for (const path of pathsIn(text, file)) notePath(path);
    for (const [, variable] of text.matchAll(VARIABLE)) found.variables.add(variable);
  }
  return {
    packages: [...found.packages].sort(),
    paths: [...found.paths].sort(),
    variables: [...found.variables].sort(),
  };
}
