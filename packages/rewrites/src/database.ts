import { describeValue, ValueError } from "@tensorloom/ir/internal";
import { PHASES, type Rule } from "./rule.ts";

/** Picks rules. Each word is a rule's name, a phase or a tag, such as "fast_run", "fast_compile" or "unsafe". */
export interface RuleQuery {
  /** A rule must answer to one of these. With none, nothing is rewritten. */
  readonly including: readonly string[];
  /** It may answer to none of these. */
  readonly excluding?: readonly string[];
  /** It must answer to all of these. */
  readonly requiring?: readonly string[];
}

const wordsOf = ({ name, phase, tags }: Rule): string[] => [name, phase, ...tags];

/** Named, tagged rules, in the order in which they are tried. */
export class RuleDatabase {
  readonly rules: readonly Rule[];
  readonly #answers = new Map<string, readonly Rule[]>();
  readonly #words = new Set<string>([...PHASES, "unsafe"]);

  constructor(rules: readonly Rule[]) {
    const names = new Set<string>();
    for (const rule of rules) {
      if (typeof rule !== "object" || !rule || !("apply" in rule || "run" in rule)) {
        throw new ValueError(`expected a rule from patternRule, nodeRule or graphPass, got ${describeValue(rule)}`);
      }
      if (names.has(rule.name)) throw new ValueError(`two rules are named "${rule.name}"`);
      names.add(rule.name);
      for (const word of wordsOf(rule)) this.#words.add(word);
    }
    this.rules = [...rules];
  }

  /** A database with these rules too. Within a phase they are tried first. */
  with(...rules: readonly Rule[]): RuleDatabase {
    return rules.length ? new RuleDatabase([...rules, ...this.rules]) : this;
  }

  /** The rules that the query picks. A word that no rule answers to is an error. */
  query({ including, excluding = [], requiring = [] }: RuleQuery): readonly Rule[] {
    for (const words of [including, excluding, requiring]) this.#check(words);
    const key = JSON.stringify([including, excluding, requiring]);
    const picked =
      this.#answers.get(key) ??
      this.rules.filter((rule) => {
        const words = wordsOf(rule);
        const invitations = rule.tags.includes("unsafe") ? [rule.name, "unsafe"] : words;
        return (
          including.some((word) => invitations.includes(word)) &&
          !excluding.some((word) => words.includes(word)) &&
          requiring.every((word) => words.includes(word))
        );
      });
    this.#answers.set(key, Object.freeze(picked));
    return picked;
  }

  #check(words: readonly string[]): void {
    if (!Array.isArray(words)) throw new ValueError(`a query takes lists of words, got ${describeValue(words)}`);
    for (const word of words) {
      if (this.#words.has(word)) continue;
      const tags = new Set([...PHASES, ...this.rules.flatMap((rule) => rule.tags)]);
      throw new ValueError(`no rule has the name or tag ${describeValue(word)}; the tags are ${[...tags].join(", ")}`);
    }
  }
}
