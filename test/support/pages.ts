import { existsSync, readdirSync } from "node:fs";

/** The Markdown pages of the manual and the packages, from the repository's root. */
export const pages = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync("docs", { recursive: true }).map((file) => `docs/${file}`),
  ...readdirSync("packages").map((name) => `packages/${name}/README.md`),
].filter((page) => page.endsWith(".md") && existsSync(page));
