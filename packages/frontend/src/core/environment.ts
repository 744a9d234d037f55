// What the surroundings offer. A browser has no flags and no files; environment.node.ts is the counterpart.

/** Settings as text, and where they came from. */
export interface SettingsText {
  readonly source: string;
  readonly kind: "flags" | "file";
  readonly text: string;
}

/** From the weakest to the strongest. */
export function outsideSettings(): SettingsText[] {
  return [];
}

/** Runs `task` when the process ends, where there is one. */
export function atExit(_task: () => void): void {}
