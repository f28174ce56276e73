/**
 * Quotes text as one word for a POSIX shell, or on Windows for PowerShell, unless it needs no quotes. Use it for every
 * name or path in a suggested command: users paste those commands, and the words come from untrusted files.
 *
 * @example
 * ```ts
 * shellQuote("fern@1.0.0"); // fern@1.0.0
 * shellQuote("fern@>=1"); // 'fern@>=1'
 * ```
 */
export function shellQuote(word: string): string {
  // zsh expands a word that starts with `=`.
  if (/^(?!=)[\w@%+=:,./-]+$/.test(word)) return word;
  const isWindows = Deno.build.os === "windows";
  // PowerShell also ends a string at a typographic quote.
  return `'${isWindows ? word.replace(/['\u2018-\u201b]/g, "$&$&") : word.replaceAll("'", "'\\''")}'`;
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
