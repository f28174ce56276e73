import { MAX_DEPTH, SyntaxProblem, type Token } from "./syntax.ts";

const SPACE = /(?:[^\S\n]+|\\\n|#[^\n]*)+/y;
const QUOTE = /"""|'''|["']/y;
const SIGIL = /~(?:[a-z]|[A-Z][A-Z0-9]*)(?="""|'''|["'/|([{<])/y;
const KEY_END = /:(?=\s)/y;
const PLAIN: readonly (readonly [Token["kind"], RegExp])[] = [
  ["newline", /[\n;]/y],
  ["name", /[\p{Ll}\p{Lo}_][\p{L}\p{N}_]*[?!]?/uy],
  ["alias", /[A-Z]\w*/y],
  ["number", /\d\w*(?:\.\d\w*)?|\?\\?[^]/y],
  ["atom", /:(?:[\p{L}_][\p{L}\p{N}_@]*[?!]?|<<>>|\.\.\/\/|[-+*/<>=!&|^~.]{1,3}|%?\{\}|[%@]|\\\\)/uy],
  ["key", /(?:<<>>|[-+*/<>=!&|^~.@]{1,3}|%?\{\}):(?=\s)/y],
  ["name", /(?<=&)[-+*/<>=!|]{1,3}\/\d/y],
  [
    "mark",
    /<<<|>>>|===|!==|&&&|\|\|\||\^\^\^|~~~|<\|>|<<~|~>>|<~>|\+\+\+?|---?|\.\.\.?|<[-<>=~]|[-=|~>]>|[=!>]=|=~|&&|\|\||\*\*|\/\/|::|\\\\|[^]/y,
  ],
];
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}", "<": ">" };

/** Splits Elixir source into tokens. Throws {@linkcode SyntaxProblem} where a text is never closed. */
export function tokenize(source: string): Token[] {
  let [at, line] = [0, 1];

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const text = pattern.exec(source)?.[0];
    if (text === undefined) return undefined;
    at += text.length;
    if (text.includes("\n")) line += text.split("\n").length - 1;
    return text;
  }

  function quoted(opener: string, interpolates: boolean, depth: number): Token["parts"] {
    const [closer, start] = [CLOSERS[opener] ?? opener, line];
    const parts: (string | Token[])[] = [];
    let text = "";
    // A heredoc ends only at the start of a line.
    for (let isLineStart = false; !source.startsWith(closer, at) || (closer.length === 3 && !isLineStart);) {
      if (at >= source.length) throw new SyntaxProblem(`the text that starts with ${opener} is never closed`, start);
      if (interpolates && source.startsWith("#{", at)) {
        at += 2;
        parts.push(text, sequence(depth + 1));
        text = "";
        at++;
        continue;
      }
      const piece = take(/\\?[^]/y)!;
      text += piece === "\\n" ? "\n" : piece.at(-1);
      isLineStart = piece.endsWith("\n") || (isLineStart && /\s/.test(piece));
    }
    at += closer.length;
    return [...parts, text];
  }

  function piece(depth: number): Pick<Token, "kind" | "text" | "parts"> {
    const sigil = take(SIGIL)?.slice(1);
    if (sigil) {
      const parts = quoted(take(QUOTE) ?? source[at++], /[a-z]/.test(sigil), depth);
      return { kind: "sigil", text: `${sigil} ${take(/[a-zA-Z\d]*/y)}`, parts };
    }
    const isAtom = take(/:(?=["'])/y) !== undefined;
    const quote = take(QUOTE);
    if (quote) {
      const parts = quoted(quote, true, depth);
      return { kind: isAtom ? "atom" : take(KEY_END) ? "key" : "string", text: "", parts };
    }
    for (const [kind, pattern] of PLAIN) {
      const text = take(pattern);
      if (text === undefined) continue;
      if ((kind === "name" || kind === "alias") && take(KEY_END)) return { kind: "key", text };
      return { kind, text: kind === "atom" ? text.slice(1) : text };
    }
    return { kind: "end", text: "" };
  }

  function sequence(depth: number): Token[] {
    if (depth > MAX_DEPTH) throw new SyntaxProblem("strings are nested too deeply", line);
    const tokens: Token[] = [];
    for (let braces = 0; tokens.at(-1)?.kind !== "end";) {
      const [spaced, start] = [take(SPACE) !== undefined, line];
      braces += source[at] === "{" ? 1 : source[at] === "}" ? -1 : 0;
      const { kind, text, parts } = depth > 0 && braces < 0
        ? { kind: "end" as const, text: "", parts: undefined }
        : piece(depth);
      tokens.push({ kind, text, parts, line: start, spaced });
    }
    return tokens;
  }

  return sequence(0);
}
