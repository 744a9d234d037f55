const BAR_WIDTH = 30;
const PLAIN_LINE_EVERY = 100;
const CLEAR_LINE = "\r\x1b[K";

export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** A bar that is redrawn in place on a terminal, and elsewhere a plain line now and then. */
export class Progress {
  readonly #screen: Screen;
  readonly #steps: number;
  #losses: number[] = [];

  constructor(screen: Screen, steps: number) {
    this.#screen = screen;
    this.#steps = steps;
  }

  /** Shows the mean loss of the latest steps. */
  update(step: number, loss: number): void {
    this.#losses = [...this.#losses.slice(1 - PLAIN_LINE_EVERY), loss];
    const mean = this.#losses.reduce((sum, one) => sum + one) / this.#losses.length;
    const status = `step ${step}/${this.#steps}  loss ${mean.toFixed(4)}`;
    if (this.#screen.isTTY) {
      const bar = "#".repeat(Math.round((BAR_WIDTH * step) / this.#steps)).padEnd(BAR_WIDTH, "-");
      // A line that wrapped could not be redrawn.
      this.#screen.write(CLEAR_LINE + `[${bar}] ${status}`.slice(0, (this.#screen.columns || 80) - 1));
    } else if (step === 1 || step % PLAIN_LINE_EVERY === 0 || step === this.#steps) this.print(status);
  }

  /** Writes a line that stays. */
  print(line: string): void {
    this.#screen.write(`${this.#screen.isTTY ? CLEAR_LINE : ""}${line}\n`);
  }
}
