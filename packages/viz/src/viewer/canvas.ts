import { measure, untangle } from "../scene/arrange.ts";
import { arrowMarks, boxMarks, frameMarks, type Mark, slowestIn, svgElementOf } from "../scene/marks.ts";
import type { Arrow, Box, Contents } from "../scene/structure.ts";
import { familyOf } from "../scene/style.ts";
import { Camera } from "./camera.ts";
import { byId, svg } from "./dom.ts";
import { moveBox, type Sheet } from "./sheet.ts";

function elementOf(mark: Mark): SVGElement {
  return svg(...svgElementOf(mark), ...("text" in mark ? [mark.text] : []));
}

/** Shows one sheet at a time. It sends `shown` after each layout, and `moved` after the user moves a box. */
export class Canvas extends EventTarget {
  readonly camera = new Camera();
  sheet: Sheet;
  scene: Contents = { boxes: [], arrows: [] };
  #byTime = false;
  #boxes = new Map<string, Box>();
  #things = new WeakMap<Element, Box | Arrow>();
  #elements = new Map<Box | Arrow, SVGElement>();
  #frames = new Map<Box, SVGElement>();
  #arrowsAt = new Map<Box, Arrow[]>();
  readonly #marked = new Map<string, readonly (Box | Arrow)[]>();

  constructor(sheet: Sheet) {
    super();
    this.sheet = sheet;
  }

  box(id: string): Box | undefined {
    return this.#boxes.get(id);
  }

  /** The box or arrow that an event happened on. */
  thingAt({ target }: Event): Box | Arrow | undefined {
    const group = (target as Element).closest?.("g");
    return group ? this.#things.get(group) : undefined;
  }

  boxAt(event: Event): Box | undefined {
    const thing = this.thingAt(event);
    return thing && "node" in thing ? thing : undefined;
  }

  arrowsAt(box: Box): readonly Arrow[] {
    return this.#arrowsAt.get(box) ?? [];
  }

  show(sheet: Sheet): void {
    this.sheet = sheet;
    this.layOut();
    this.camera.start(this.scene.boxes);
  }

  layOut(): void {
    this.scene = this.sheet.layOut();
    const { boxes, arrows } = this.scene;
    this.#boxes = new Map(boxes.map((box) => [box.id, box]));
    this.#arrowsAt = new Map(boxes.map((box) => [box, []]));
    for (const arrow of arrows) {
      for (const end of new Set([arrow.from, arrow.to, ...arrow.siblings])) this.#arrowsAt.get(end)?.push(arrow);
    }
    [this.#elements, this.#frames] = [new Map(), new Map()];
    const layers = [svg("g"), svg("g"), svg("g")];
    const add = (layer: number, thing: Box | Arrow, attributes: Record<string, string>): SVGElement => {
      const group = layers[layer].appendChild(svg("g", attributes));
      this.#things.set(group, thing);
      return group;
    };
    for (const box of boxes) {
      if (box.contents) this.#frames.set(box, add(0, box, { class: "frame", "data-id": box.id }));
      this.#elements.set(box, add(2, box, { class: `node ${familyOf(box.node)}`, "data-id": box.id }));
    }
    for (const arrow of arrows) {
      const ends = { "data-from": arrow.from.id, "data-to": arrow.to.id };
      const group = add(1, arrow, { class: `edge ${arrow.edge.effect ?? ""}`, ...ends });
      group.append(...arrowMarks(arrow).map(elementOf), svg("path", { class: "reach" }));
      this.#elements.set(arrow, group);
    }
    for (const [id, { x, y }] of this.sheet.offsets) if (this.box(id)) this.shift(this.box(id) as Box, x, y);
    this.#paint(boxes);
    this.place(boxes);
    byId("world").replaceChildren(...layers);
    this.dispatchEvent(new Event("shown"));
  }

  colorByTime(byTime: boolean): void {
    this.#byTime = byTime;
    this.#paint(this.scene.boxes);
  }

  #paint(boxes: readonly Box[]): void {
    const slowest = this.#byTime ? slowestIn(this.scene.boxes) : undefined;
    for (const box of boxes) {
      const centred = { ...box, x: 0, y: 0 };
      this.#elements.get(box)?.replaceChildren(...boxMarks(centred, slowest).map(elementOf));
      this.#frames.get(box)?.replaceChildren(...frameMarks(centred).map(elementOf));
    }
  }

  /** Brings the elements of these boxes, and of their arrows, to where the boxes are. */
  place(boxes: readonly Box[]): void {
    this.#paint(boxes.filter(({ contents }) => contents));
    for (const box of boxes) {
      for (const group of [this.#elements.get(box), this.#frames.get(box)]) {
        group?.setAttribute("transform", `translate(${box.x} ${box.y})`);
      }
    }
    untangle(this.scene.arrows);
    const arrows = boxes.flatMap((box) =>
      this.arrowsAt(box).flatMap((arrow) => (arrow.to.contents ? arrow : this.arrowsAt(arrow.to))),
    );
    for (const arrow of new Set(arrows)) {
      const [line, head] = arrowMarks(arrow);
      const parts = (this.#elements.get(arrow) as SVGElement).children;
      for (const [i, { path }] of [line, head, line].entries()) parts[i].setAttribute("d", path);
    }
  }

  /** Moves a box without drawing. Its arrows give up the routes of the layout. Gives every box that changed. */
  shift(box: Box, dx: number, dy: number): Box[] {
    for (const arrow of this.arrowsAt(box)) arrow.route = undefined;
    return moveBox(box, dx, dy);
  }

  drag(box: Box, dx: number, dy: number): void {
    const { x = 0, y = 0 } = this.sheet.offsets.get(box.id) ?? {};
    this.sheet.offsets.set(box.id, { x: x + dx, y: y + dy });
    this.place(this.shift(box, dx, dy));
    this.camera.isFitted = false;
    this.dispatchEvent(new CustomEvent("moved", { detail: box }));
  }

  /** Opens or closes a nested graph. It stays where it is on the screen, unless the whole scene was in view. */
  toggle({ id, x, y, height }: Box): void {
    const { camera, sheet } = this;
    const screen = camera.toScreen({ x, y: y - height / 2 });
    if (!sheet.open.delete(id)) sheet.open.add(id);
    this.layOut();
    const box = this.box(id) as Box;
    if (camera.isFitted) camera.fit(this.scene.boxes);
    else camera.aim({ x: box.x, y: box.y - box.height / 2 }, screen);
  }

  retitle(box: Box, title: string): void {
    this.sheet.titles.set(box.id, title);
    box.title = title;
    if (!box.contents) measure(box);
    this.#paint([box]);
    this.place([box]);
  }

  /** Gives a class to these things, and takes it from those that had it. */
  mark(name: string, things: readonly (Box | Arrow)[]): void {
    for (const thing of this.#marked.get(name) ?? []) this.#elements.get(thing)?.classList.remove(name);
    for (const thing of things) this.#elements.get(thing)?.classList.add(name);
    this.#marked.set(name, things);
  }
}
