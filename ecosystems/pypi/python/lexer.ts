export interface Token {
  /** A `template` is an f-string. */
  readonly kind: "name" | "number" | "string" | "template" | "symbol";
  /** For a string, its value. */
  readonly text: string;
  readonly line: number;
}

/** A logical line: brackets and backslashes may spread it over several. */
export interface Line {
  readonly indent: number;
  readonly tokens: Token[];
}

const TOKEN =
  /(?<space>[^\S\n]+|#[^\n]*)|(?<end>\\?\n)|(?<prefix>[rbuf]{0,2})(?<quote>"""|'''|"|')|(?<name>[\p{L}_][\p{L}\d_]*)|(?<number>\d[\w.]*)|\*\*|\/\/|->|[-+*/%|&^<>=!:]=|[^]/iuy;
const ESCAPES = new Map([["n", "\n"], ["t", "\t"], ["r", "\r"], ["\n", ""], ["\\", "\\"], ["'", "'"], ['"', '"']]);

/** Where the closing quote is, or -1. */
function stringEnd(source: string, start: number, quote: string): number {
  for (let at = start; at < source.length; at++) {
    if (source[at] === "\\") at++;
    else if (source.startsWith(quote, at)) return at;
    else if (source[at] === "\n" && quote.length === 1) break;
  }
  return -1;
}

function stringToken(body: string, prefix: string, line: number): Token {
  const text = /r/i.test(prefix) ? body : body.replace(/\\([^])/g, (whole, letter) => ESCAPES.get(letter) ?? whole);
  return { kind: /f/i.test(prefix) ? "template" : "string", text, line };
}

/** Splits Python 2 or 3 into logical lines. `brokenAt` is the line of a string or bracket that is never closed. */
export function tokenize(source: string): { lines: Line[]; brokenAt?: number } {
  const lines: Line[] = [];
  const pattern = new RegExp(TOKEN);
  let current: Line | undefined;
  let [line, depth, indent] = [1, 0, 0];
  for (let match = pattern.exec(source); match; match = pattern.exec(source)) {
    const { space, end, prefix, quote, name, number } = match.groups ?? {};
    if (space) {
      if (!current) indent = space.replaceAll("\t", "        ").length;
      continue;
    }
    if (end) {
      line++;
      if (end === "\n" && depth === 0) [current, indent] = [undefined, 0];
      continue;
    }
    if (!current) lines.push(current = { indent, tokens: [] });
    if (quote) {
      const close = stringEnd(source, pattern.lastIndex, quote);
      if (close < 0) return { lines, brokenAt: line };
      const body = source.slice(pattern.lastIndex, close);
      current.tokens.push(stringToken(body, prefix, line));
      line += body.split("\n").length - 1;
      pattern.lastIndex = close + quote.length;
      continue;
    }
    current.tokens.push({ kind: name ? "name" : number ? "number" : "symbol", text: match[0], line });
    if ("([{".includes(match[0])) depth++;
    else if (")]}".includes(match[0])) depth = Math.max(depth - 1, 0);
  }
  return { lines, brokenAt: depth > 0 ? current?.tokens[0].line : undefined };
}
