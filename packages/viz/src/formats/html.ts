import { describeGraph, type Printable } from "@tensorloom/frontend";
import { checkOptions, param, printable, traced } from "@tensorloom/ir/internal";
import { VIEWER_SCRIPT } from "../generated/viewer-script.ts";
import { PICTURE_SPECS, type PictureOptions } from "../picture.ts";
import { escapeMarkup } from "../scene/text.ts";
import { viewerStyle } from "./html-style.ts";

export interface HtmlOptions extends PictureOptions {
  /** The page's heading. The function's name by default. */
  readonly title?: string;
  /** Whether the page can step through the rewrites. True by default; finding them takes as long as compiling. */
  readonly rewrites?: boolean;
}

/** An interactive viewer of the graph, as one HTML document that needs no other file and no network. */
export const toHtml = traced("toHtml", (subject: Printable, options: HtmlOptions = {}): string => {
  checkOptions(options, { ...PICTURE_SPECS, title: param.text, rewrites: param.boolean });
  const { stage, expand = false, rewrites = true } = options;
  const model = describeGraph(subject, { stage, rewrites });
  const title = escapeMarkup(printable(options.title ?? model.name ?? "Graph"));
  // With no "<" in it, the data cannot end its element.
  const data = JSON.stringify({ model, expand }).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${viewerStyle()}</style>
</head>
<body>
<header>
  <h1>${title}</h1>
  <span id="size"></span>
  <button id="release" aria-pressed="false" title="Let the nodes arrange themselves">Release nodes</button>
  <button id="reset" title="Put every node back">Reset nodes</button>
  <button id="profile" aria-pressed="false" title="Colour the nodes by their times" hidden>Profile colours</button>
  <button id="rewrites" aria-pressed="false" title="Step through the rewrites that fired" hidden>Rewrites</button>
  <output id="matches"></output>
  <input id="search" type="search" placeholder="Search nodes" aria-label="Search nodes" autocomplete="off" spellcheck="false">
</header>
<main>
  <aside id="panel" hidden>
    <div>
      <b id="fired"></b>
      <button id="previous" aria-label="Previous step">←</button>
      <button id="next" aria-label="Next step">→</button>
    </div>
    <select id="steps" size="2" aria-label="Rewrite steps"></select>
  </aside>
  <svg id="canvas" aria-label="The graph"><g id="world"></g></svg>
  <div id="zoom">
    <button id="zoom-out" aria-label="Zoom out">−</button>
    <button id="zoom-in" aria-label="Zoom in">+</button>
    <button id="fit">Fit</button>
  </div>
</main>
<footer><div id="legend"></div><span id="hint">Drag to move, scroll to zoom, double-click to open or rename</span></footer>
<div id="details" role="tooltip" hidden></div>
<div id="menu" role="menu" hidden></div>
<noscript>This viewer needs JavaScript.</noscript>
<script id="data" type="application/json">${data}</script>
<script>${VIEWER_SCRIPT}</script>
</body>
</html>
`;
});
