// Inside a package, folders are floors: each imports values only from those below it, so there is no circle among them.
import { posix } from "node:path";

const MOST_LOOSE_FILES = 20;
const STATIC_IMPORT = /^(?:import|export)\s+(?!type\s)(?:[^";=]*?\sfrom\s+)?"([^"]+)"/gm;
// `typeof import("x")` and `import("x").Name` are types.
const DYNAMIC_IMPORT = /^(?!\s*(?:\/?\*|\/\/)).*?(?<!typeof )\bimport\(\s*"([^"]+)"\s*\)(?!\.[A-Z])/gm;

/** The source files that an entry of a manifest's `imports` stands for, on any platform. */
function sourcesOf(entry = {}) {
  if (typeof entry !== "string") return Object.values(entry).flatMap(sourcesOf);
  return [entry.replace("./dist/", "").replace(/\.js$/, ".ts")];
}

/** The files of its own package whose values a file imports. */
function* valueImports(file, text, aliases) {
  for (const [, specifier] of [...text.matchAll(STATIC_IMPORT), ...text.matchAll(DYNAMIC_IMPORT)]) {
    if (specifier.startsWith(".")) yield posix.join(file, "..", specifier);
    else if (specifier.startsWith("#")) yield* sourcesOf(aliases[specifier]);
  }
}

/** Where two paths part: the two entries of one folder that hold them. A folder's name ends in a slash. */
function siblingsHolding(file, target) {
  const paths = [file, target].map((path) => path.split(/(?<=\/)/));
  const depth = paths[0].findIndex((name, i) => name !== paths[1][i]);
  return paths.map((names) => names.slice(0, depth + 1).join(""));
}

/** For each folder or loose file, the siblings that it imports from, with one import that shows each. */
function arrowsAmongSiblings(sources, aliases) {
  const arrows = new Map();
  for (const [file, text] of sources) {
    for (const target of valueImports(file, text, aliases)) {
      const [from, to] = siblingsHolding(file, target);
      if (!arrows.has(from)) arrows.set(from, new Map());
      arrows.get(from).set(to, { from, to, example: `${file} imports ${target}` });
    }
  }
  return arrows;
}

/** The fewest arrows that lead from `start` back to it, if any do. */
function circleThrough(start, arrows) {
  const routes = new Map([[start, []]]);
  for (const [place, route] of routes) {
    for (const [next, arrow] of arrows.get(place) ?? []) {
      if (next === start) return [...route, arrow];
      if (!routes.has(next)) routes.set(next, [...route, arrow]);
    }
  }
}

/** Loose files may call each other in a circle, as mutual recursion needs, so long as no folder is part of it. */
function* circles(sources, aliases) {
  const arrows = arrowsAmongSiblings(sources, aliases);
  const reported = new Set();
  for (const start of arrows.keys()) {
    const circle = start.endsWith("/") && !reported.has(start) && circleThrough(start, arrows);
    if (!circle) continue;
    for (const { from } of circle) reported.add(from);
    const stops = [start, ...circle.map(({ to }) => to)].join(" -> ");
    yield [`src has a circle, ${stops}`, ...circle.map(({ example }) => example)].join("\n  ");
  }
}

function* crowdedFolders(files) {
  const counts = new Map();
  for (const file of files) {
    const folder = posix.join("src", file, "..");
    counts.set(folder, (counts.get(folder) ?? 0) + 1);
  }
  for (const [folder, count] of counts) {
    if (count > MOST_LOOSE_FILES)
      yield `${folder} has ${count} loose files; group them, at most ${MOST_LOOSE_FILES} a folder`;
  }
}

/** What is wrong with a package's layout. `sources` maps paths under `src` to text; `aliases` is the manifest's `imports`. */
export function layoutFaults(sources, aliases = {}) {
  return [...circles(sources, aliases), ...crowdedFolders(sources.keys())];
}
