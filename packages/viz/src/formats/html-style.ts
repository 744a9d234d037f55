import { LINE_WIDTH } from "../scene/marks.ts";
import { FONT_FAMILY } from "../scene/text.ts";

/** The viewer's style sheet. */
export const viewerStyle = (): string => `
:root { color-scheme: only light; --line: #e2e8f0; --soft: #64748b; --accent: #4f46e5; --mono: ${FONT_FAMILY}; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; overflow: hidden; background: #fff;
  color: #111827; font: 13px system-ui, "Segoe UI", "Liberation Sans", sans-serif; }
header, footer { display: flex; flex-wrap: wrap; align-items: center; gap: 6px; padding: 8px 14px; }
header { border-bottom: 1px solid var(--line); }
footer { border-top: 1px solid var(--line); color: #475569; font-size: 12px; gap: 6px 14px; }
h1 { margin: 0 4px 0 0; font-size: 15px; max-width: 28vw; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
#size { color: var(--soft); margin-right: 12px; }
button, input, select { font: inherit; color: inherit; }
button { padding: 5px 11px; border: 1px solid #cbd5e1; border-radius: 6px; background: #fff; cursor: pointer; }
button:hover { background: #f1f5f9; }
button:disabled { opacity: .4; cursor: default; }
button[aria-pressed=true] { background: var(--accent); border-color: var(--accent); color: #fff; }
:focus-visible { outline: 2px solid #818cf8; outline-offset: -1px; }
#matches { margin-left: auto; color: var(--soft); }
#search { width: 200px; padding: 5px 10px; border: 1px solid #cbd5e1; border-radius: 6px; }
main { flex: 1; min-height: 0; display: flex; position: relative; }
#panel { width: 260px; max-width: 45vw; display: flex; flex-direction: column; border-right: 1px solid var(--line); }
#panel div { display: flex; align-items: center; gap: 6px; padding: 8px 14px; border-bottom: 1px solid var(--line); }
#fired { margin-right: auto; }
#steps { flex: 1; padding: 6px; border: 0; outline: 0; overflow-y: auto; font: 12px var(--mono); }
#steps option { padding: 6px 8px; border-radius: 5px; cursor: pointer; overflow: hidden; text-overflow: ellipsis; }
#steps option:checked { background: linear-gradient(var(--accent), var(--accent)); color: #fff; }
#canvas { flex: 1; min-width: 0; height: 100%; cursor: grab; touch-action: none; user-select: none;
  -webkit-user-select: none; background: #fcfcfd; font-family: var(--mono); text-anchor: middle; stroke-width: ${LINE_WIDTH}; }
#canvas text { text-rendering: geometricPrecision; white-space: pre; }
#canvas.dragging, #canvas.dragging * { cursor: grabbing; }
#canvas.far text, #canvas.far .reach { display: none; }
#canvas.far .node path { vector-effect: non-scaling-stroke; stroke-width: 1; }
.node, .frame { cursor: pointer; }
.reach { fill: none; stroke-width: 10; pointer-events: stroke; }
.near path:first-child { stroke-width: 2.5; }
.edge.near:not(.view, .overwrite) path:first-child { stroke: #334155; }
.searching .node:not(.match) > * { fill-opacity: .35; stroke-opacity: .3; }
.searching .edge path { fill-opacity: .3; stroke-opacity: .3; }
#canvas .node.match path:first-child { stroke: var(--accent); stroke-width: 2.5; }
#canvas .node.current path:first-child { stroke-width: 5; }
#zoom { position: absolute; right: 14px; bottom: 14px; display: flex; gap: 4px; }
#legend { display: contents; }
#legend span { display: flex; align-items: center; gap: 5px; }
.swatch { width: 16px; height: 11px; border: 1px solid #b91c1c; border-radius: 4px; }
.ramp { width: 120px; }
.line { width: 18px; height: 2px; }
#hint { margin-left: auto; color: var(--soft); }
#details, #menu, #editor { position: fixed; background: #fff; border: 1px solid #cbd5e1; border-radius: 8px;
  box-shadow: 0 6px 20px #0f172a22; }
#details { width: max-content; max-width: min(440px, 90vw); padding: 10px 12px; pointer-events: none; overflow-wrap: anywhere; }
#details h2 { margin: 0 0 7px; font: bold 13px var(--mono); }
#details dl { margin: 0; display: grid; grid-template-columns: max-content 1fr; gap: 4px 14px; align-items: baseline; font-size: 12px; }
#details dt { color: var(--soft); }
#details dd { margin: 0; max-height: 9em; overflow: hidden; font-family: var(--mono); }
#menu { display: grid; padding: 4px; white-space: nowrap; }
#menu button { border: 0; text-align: left; }
#editor { width: 200px; padding: 9px; transform: translate(-50%, -50%); font: 13px var(--mono); text-align: center; }
`;
