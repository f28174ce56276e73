/** Suggestions for a mistyped name, closest first. A longer name may have more typos. */
export function nearNames(typed: string, choices: Iterable<string>, limit = 3): string[] {
  const word = typed.toLowerCase();
  const allowed = word.length <= 4 ? 1 : word.length <= 9 ? 2 : 3;
  const near: [string, number][] = [];
  for (const choice of new Set(choices)) {
    const other = choice.toLowerCase();
    const distance = Math.abs(other.length - word.length) > allowed ? Infinity : editDistance(word, other);
    if (distance <= allowed) near.push([choice, distance]);
    else if (word.length >= 3 && other.includes(word)) near.push([choice, allowed + other.length]);
  }
  return near.sort((a, b) => a[1] - b[1]).slice(0, limit).map(([choice]) => choice);
}

/** The fewest insertions, deletions, replacements and swaps of adjacent characters that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], before[j - 2] + 1);
      }
    }
    [before, previous] = [previous, row];
  }
  return previous[b.length];
}
