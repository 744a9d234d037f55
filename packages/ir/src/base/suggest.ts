function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (const [i, letter] of [...a].entries()) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j + 1] + 1, next[j] + 1, row[j] + Number(letter !== b[j])));
    row = next;
  }
  return row[b.length];
}

/** The end of a message about an unknown word: the likeliest of `known`, or else all of them. */
export function suggest(word: string, known: readonly string[]): string {
  const distance = (other: string): number => editDistance(word.slice(0, 64).toLowerCase(), other.toLowerCase());
  const [best] = known.toSorted((a, b) => distance(a) - distance(b));
  if (best === undefined) return "there are none";
  return distance(best) <= Math.max(1, word.length / 3) ? `did you mean "${best}"?` : `use ${known.join(", ")}`;
}
