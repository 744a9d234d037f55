// Elements are made one by one and given text nodes, so no name is ever parsed as markup.
type Attributes = Readonly<Record<string, string | number>>;
type Child = Node | string;

function filled<E extends Element>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export const html = (tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag) as SVGElement, attributes, children);

export const byId = <E extends Element = HTMLElement>(id: string): E => document.querySelector(`#${id}`) as E;

export const isPressed = (id: string): boolean => byId(id).getAttribute("aria-pressed") === "true";
export const setPressed = (id: string, pressed: boolean): void => byId(id).setAttribute("aria-pressed", `${pressed}`);

/** Shows a floating element beside a point of the window, on whichever side has room. */
export function showBeside(element: HTMLElement, x: number, y: number): void {
  element.hidden = false;
  const place = (at: number, size: number, room: number): string =>
    `${Math.max(4, at + 16 + size < room ? at + 14 : at - 14 - size)}px`;
  element.style.left = place(x, element.offsetWidth, innerWidth);
  element.style.top = place(y, element.offsetHeight, innerHeight);
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
