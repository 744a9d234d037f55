// The viewer's entry point. scripts/bundle-viewer.mjs makes the script of each page from it.
import type { GraphModel } from "@tensorloom/frontend";
import { Canvas } from "./canvas.ts";
import { installDetails } from "./details.ts";
import { byId } from "./dom.ts";
import { installGestures } from "./gestures.ts";
import { installLegend } from "./legend.ts";
import { installMenu } from "./menu.ts";
import { installRelease } from "./release.ts";
import { installRewrites } from "./rewrites.ts";
import { installSearch } from "./search.ts";
import { Sheet } from "./sheet.ts";

const { model, expand }: { model: GraphModel; expand: boolean } = JSON.parse(byId("data").textContent);
const sheet = new Sheet(model.graphs, model.graphs[0]);
if (expand) for (const { id, contents } of sheet.allBoxes()) if (contents) sheet.open.add(id);

const canvas = new Canvas(sheet);
installGestures(canvas, installMenu(canvas));
installDetails(canvas, model.milliseconds);
installRelease(canvas);
installSearch(canvas);
installRewrites(canvas, model);
installLegend(canvas);
canvas.show(sheet);
