/** Where a node came from: the function the user called, and the line they called it on. */
export class Origin {
  /** The function as the user wrote it. */
  readonly name: string;
  #site: { stack?: string } | string | undefined;

  /** `site` is a location, or a captured stack that is formatted only when someone asks. */
  constructor(name: string, site?: { stack?: string } | string) {
    this.name = name;
    this.#site = site;
  }

  /** `file:line:column`, when known. */
  get location(): string | undefined {
    if (typeof this.#site === "object") this.#site = firstLocation(this.#site.stack ?? "");
    return this.#site;
  }
}

function firstLocation(stack: string): string | undefined {
  for (const frame of stack.split("\n")) {
    const location = /(?:\(|@|at (?:async )?(?!.* \())(.+:\d+:\d+)\)?$/.exec(frame)?.[1];
    if (location) return location.replace(/^file:\/\//, "");
  }
  return undefined;
}

// Enough to step over native frames, as in `xs.map(tl.exp)`.
const FRAMES_KEPT = 2;

/** The origin of a call to `callee`, which must be on the stack. */
export function captureOrigin(name: string, callee: (...args: never[]) => unknown): Origin {
  const site = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = FRAMES_KEPT;
  Error.captureStackTrace?.(site, callee);
  Error.stackTraceLimit = limit;
  return new Origin(name, site);
}

let active: Origin | undefined;

/** The origin that new nodes receive. */
export function currentOrigin(): Origin | undefined {
  return active;
}

/** Runs `build` so that the nodes it makes have this origin. Pass `undefined` around a user's callback. */
export function withOrigin<T>(origin: Origin | undefined, build: () => T): T {
  const outer = active;
  active = origin;
  try {
    return build();
  } finally {
    active = outer;
  }
}
