// Tells nx what the projects are, so that no package needs settings of its own. A package's tests are a project apart:
// they use packages that depend on theirs, which would otherwise make a circle.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { inputsOfTests } from "./test-inputs.mjs";
import { manifestIn } from "./workspace.mjs";

const LINT = "biome check --error-on-warnings --no-errors-on-unmatched";
const CHECKS = "node scripts/check-arrows.mjs && node scripts/check-changesets.mjs";
const EVERYTHING = "{workspaceRoot}/**/*";

/** What the linter is given for a folder: all that is in it, less the projects inside. */
function entriesOf(root, files, projectRoots) {
  const own = files.filter((file) => !projectRoots.some((other) => file.startsWith(`${other}/`)));
  return [...new Set(own.map((file) => posix.join(root, posix.relative(root, file).split("/")[0])))].join(" ");
}

function packageProject({ root }, files) {
  const own = files.filter((file) => file.startsWith(`${root}/`));
  const targets = {
    lint: { command: `${LINT} ${entriesOf(root, own, [`${root}/test`])}`, inputs: ["linted"] },
    build: { command: `node scripts/build.mjs ${root}` },
    // The compiler checks types as it builds.
    typecheck: { executor: "nx:noop" },
  };
  return { root, targets };
}

function testsProject({ name, root: packageRoot }, workspace) {
  const root = `${packageRoot}/test`;
  const { packages, paths, variables } = inputsOfTests(root, workspace);
  const inputs = [
    "tests",
    "^source",
    ...paths.flatMap((path) => [`{workspaceRoot}/${path}`, `{workspaceRoot}/${path}/**/*`]),
    ...variables.map((env) => ({ env })),
  ];
  const targets = { lint: { command: `${LINT} ${root}`, inputs: ["linted"] } };
  if (workspace.files.some((file) => file.startsWith(`${root}/`) && file.endsWith(".test.ts"))) {
    targets.test = { command: `vitest run ${root}/`, inputs };
  }
  return { root, name: `${name}-tests`, implicitDependencies: [...new Set([name, ...packages])], targets };
}

/** The checks of the whole: the docs' examples and links, the arrows and the changesets. Any file can break them. */
function repositoryProject({ files, packages }) {
  const roots = packages.map(({ root }) => root);
  const targets = {
    lint: { command: `${LINT} ${entriesOf(".", files, roots)} && ${CHECKS}`, inputs: [EVERYTHING] },
    test: { command: 'vitest run --exclude "*/**/test/**"', inputs: [EVERYTHING, "tests"] },
  };
  return { root: "test", name: "repository", implicitDependencies: packages.map(({ name }) => name), targets };
}

function projectsOf(files, workspaceRoot) {
  const packages = files
    .filter((file) => /^(packages\/)?[^/]+\/package\.json$/.test(file))
    .map((file) => posix.dirname(file))
    .filter((root) => files.includes(`${root}/tsconfig.json`))
    .map((root) => ({ root, name: manifestIn(join(workspaceRoot, root)).name }));
  const workspace = { files, packages, read: (file) => readFileSync(join(workspaceRoot, file), "utf8") };
  const tested = packages.filter(({ root }) => files.some((file) => file.startsWith(`${root}/test/`)));
  return [
    ...packages.map((each) => packageProject(each, files)),
    ...tested.map((each) => testsProject(each, workspace)),
    repositoryProject(workspace),
  ];
}

export const createNodes = [
  "**/*",
  (files, _, { workspaceRoot }) => {
    const projects = projectsOf(files, workspaceRoot).map((project) => [project.root, project]);
    return [["nx.json", { projects: Object.fromEntries(projects) }]];
  },
];
