import { Scanner } from "../../../kit.ts";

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

/** The index of the closing quote, or -1. */
function stringEnd({ text: source, at: start }: Scanner, quote: string): number {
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
  const scanner = new Scanner(source);
  let current: Line | undefined;
  let [depth, indent] = [0, 0];
  for (let match = scanner.match(TOKEN); match; match = scanner.match(TOKEN)) {
    const { space, end, prefix, quote, name, number } = match.groups ?? {};
    const { line } = scanner;
    if (space && !current) indent = space.replaceAll("\t", "        ").length;
    if (end === "\n" && depth === 0) [current, indent] = [undefined, 0];
    if (space || end) continue;
    if (!current) lines.push(current = { indent, tokens: [] });
    if (quote) {
      const close = stringEnd(scanner, quote);
      if (close < 0) return { lines, brokenAt: line };
      current.tokens.push(stringToken(scanner.next(close - scanner.at), prefix, line));
      scanner.take(quote);
      continue;
    }
    current.tokens.push({ kind: name ? "name" : number ? "number" : "symbol", text: match[0], line });
    if ("([{".includes(match[0])) depth++;
    else if (")]}".includes(match[0])) depth = Math.max(depth - 1, 0);
  }
  return { lines, brokenAt: depth > 0 ? current?.tokens[0].line : undefined };
}
