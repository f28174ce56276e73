/**
 * Quotes text as one word of a POSIX shell command, unless it needs no quotes. Use it for every name or path in a
 * suggested command: users paste those commands, and the words come from untrusted files.
 *
 * @example
 * ```ts
 * shellQuote("fern@1.0.0"); // fern@1.0.0
 * shellQuote("fern@>=1"); // 'fern@>=1'
 * ```
 */
export function shellQuote(word: string): string {
  // zsh expands a word that starts with `=`.
  return /^(?!=)[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Options of {@linkcode shortList}. */
export interface ShortListOptions {
  /** How many items to show. The default is 3. */
  readonly limit?: number;
  /** What goes between items. The default is `", "`; use `"; "` for items that are clauses. */
  readonly separator?: string;
}

/** Lists the first few items and counts the rest: `a, b, c and 2 more`, or `a; b; c; and 2 more`. */
export function shortList(items: readonly string[], { limit = 3, separator = ", " }: ShortListOptions = {}): string {
  const shown = items.slice(0, limit).join(separator);
  if (items.length <= limit) return shown;
  return `${shown}${separator === ", " ? " " : separator}and ${items.length - limit} more`;
}
