import { Scanner, ScriptError } from "../../../kit.ts";
import { MAX_DEPTH, type Token } from "./syntax.ts";

const SPACE = /(?:[^\S\n]+|\\\n|#[^\n]*)+/y;
const QUOTE = /"""|'''|["']/y;
const SIGIL = /~(?:[a-z]|[A-Z][A-Z0-9]*)(?="""|'''|["'/|([{<])/y;
const KEY_END = /:(?=\s)/y;
/** The tokens that are not quoted, in the order in which they are tried. */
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
const END: Piece = { kind: "end", text: "" };

type Piece = Pick<Token, "kind" | "text" | "parts">;

/** Splits Elixir source into tokens. Throws {@linkcode ScriptError} where a string is never closed. */
export function tokenize(source: string): Token[] {
  const scanner = new Scanner(source);

  function quoted(opener: string, interpolates: boolean, depth: number): Token["parts"] {
    const [closer, start] = [CLOSERS[opener] ?? opener, scanner.line];
    const parts: (string | Token[])[] = [];
    let text = "";
    // A heredoc ends only at the start of a line.
    for (let isLineStart = false; !scanner.sees(closer) || (closer.length === 3 && !isLineStart);) {
      if (scanner.done) throw new ScriptError(`the string that starts with ${opener} is never closed`, start);
      if (interpolates && scanner.take("#{")) {
        parts.push(text, sequence(depth + 1));
        text = "";
        scanner.take("}");
        continue;
      }
      const piece = scanner.next(scanner.sees("\\") ? 2 : 1);
      text += piece === "\\n" ? "\n" : piece.at(-1);
      isLineStart = piece.endsWith("\n") || (isLineStart && /\s/.test(piece));
    }
    scanner.take(closer);
    return [...parts, text];
  }

  function piece(depth: number): Piece {
    const sigil = scanner.take(SIGIL)?.slice(1);
    if (sigil) {
      const parts = quoted(scanner.take(QUOTE) ?? scanner.next(), /[a-z]/.test(sigil), depth);
      return { kind: "sigil", text: `${sigil} ${scanner.take(/[a-zA-Z\d]*/y)}`, parts };
    }
    const isAtom = scanner.take(/:(?=["'])/y) !== undefined;
    const quote = scanner.take(QUOTE);
    if (quote) {
      const parts = quoted(quote, true, depth);
      return { kind: isAtom ? "atom" : scanner.take(KEY_END) ? "key" : "string", text: "", parts };
    }
    for (const [kind, pattern] of PLAIN) {
      const text = scanner.take(pattern);
      if (text === undefined) continue;
      if ((kind === "name" || kind === "alias") && scanner.take(KEY_END)) return { kind: "key", text };
      return { kind, text: kind === "atom" ? text.slice(1) : text };
    }
    return END;
  }

  /** Reads to the end of the source or, at a `depth` above 0, to the `}` that ends an interpolation. */
  function sequence(depth: number): Token[] {
    if (depth > MAX_DEPTH) throw new ScriptError("strings are nested too deeply", scanner.line);
    const tokens: Token[] = [];
    for (let braces = 0; tokens.at(-1)?.kind !== "end";) {
      const [spaced, start] = [scanner.take(SPACE) !== undefined, scanner.line];
      braces += scanner.peek() === "{" ? 1 : scanner.peek() === "}" ? -1 : 0;
      const { kind, text, parts } = depth > 0 && braces < 0 ? END : piece(depth);
      tokens.push({ kind, text, parts, line: start, spaced });
    }
    return tokens;
  }

  return sequence(0);
}
