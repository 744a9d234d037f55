// Fails when the changesets would not give a sound release. Unlike `changeset status`, it needs no main branch.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import getReleasePlan from "@changesets/get-release-plan";
import { manifestIn, ROOT } from "./workspace.mjs";

/** Whether `^oldVersion` leaves out the new version. Before 1.0, a minor release is enough. */
const leavesRange = ({ type, oldVersion }) => type === "major" || (type === "minor" && oldVersion.startsWith("0."));

async function* faultsOf(root) {
  for (const file of readdirSync(join(root, ".changeset"))) {
    if (!file.endsWith(".md") && !/^(config|pre)\.json$|^\./.test(file)) yield `${file} is ignored: it must end in .md`;
  }
  const manifests = readdirSync(join(root, "packages")).map((name) => manifestIn(join(root, "packages", name)));
  const manifestOf = (name) => manifests.find((manifest) => manifest.name === name);
  const plan = await getReleasePlan(root);
  for (const { id, summary, releases } of plan.changesets) {
    if (!summary.trim()) yield `${id}.md does not say what changed`;
    if (releases.length === 0) yield `${id}.md names no package`;
    for (const { name } of releases) if (!manifestOf(name)) yield `${id}.md names ${name}, which is not published`;
  }
  // Otherwise an update of one package would install a second copy of another, whose classes are not the first's.
  const leaving = plan.releases.filter(leavesRange);
  for (const { name } of plan.releases.filter((release) => !leavesRange(release))) {
    const moved = leaving.find((release) => manifestOf(name)?.dependencies?.[release.name]);
    if (moved) yield `${name} needs a ${moved.type} changeset, since ${moved.name} goes to ${moved.newVersion}`;
  }
}

const faults = [];
try {
  for await (const fault of faultsOf(process.argv[2] ?? ROOT)) faults.push(fault);
} catch (error) {
  faults.push(error.message);
}
for (const fault of faults) console.error(`.changeset: ${fault}`);
process.exitCode = faults.length ? 1 : 0;
