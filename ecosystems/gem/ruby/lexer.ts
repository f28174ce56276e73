import { nameTable, Scanner, ScriptError } from "../../../kit.ts";
import { MAX_DEPTH, type Token } from "./syntax.ts";

const BLANK = /(?:[^\S\n]+|\\\n|#[^\n]*)+/y;
const WORD = /(?:@@?|\$)?[\p{L}_][\p{L}\p{N}_]*(?:[?!](?!=[^>~]))?|\$(?:\d+|-\w|[^\s\w])/uy;
const NUMBER = /\d\w*(?:\.\d\w*)?/y;
const SYMBOL =
  /:(?:[@$]{0,2}[\p{L}_][\p{L}\p{N}_]*(?:[?!]|=(?![>~=]))?|\[\]=?|<=>|<<|===?|=~|[<>!]=|[+*/<>|`!&%-](?=[),\]]))/uy;
const HEREDOC = /<<[~-]?(?:[A-Za-z_]\w*|"[^"\n]+"|'[^'\n]+')/y;
const PERCENT = /%[qQwWiIrsx]?[^\w\s=]/y;
const PERCENT_KINDS = nameTable<Token["kind"]>({ "r": "regexp", "w W i I": "words", "x": "opaque" });
const CHARACTER = /\?\\?\S(?!\w)/y;
const MARK = /<=>|===|\.\.\.?|&\.|::|->|=>|=~|!~|(?:\|\||&&|<<|>>|\*\*|[-+*/%|&^<>=!])=?/y;
/** The start of a line that continues a method chain. */
const CONTINUATION = /(?:[^\S\n]*#[^\n]*\n){0,50}[^\S\n]*&?\.(?!\.)/y;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}", "<": ">" };
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", s: " ", "\n": "" };
/** Keywords that a value follows. */
const BEFORE_VALUE = new Set("if elsif unless while until when case and or not then else do return".split(" "));

type Piece = Pick<Token, "kind" | "text" | "parts">;

/** Splits Ruby source into tokens. Throws a {@linkcode ScriptError} where a literal is never closed. */
export function tokenize(source: string): Token[] {
  return new Lexer(source).tokens(0);
}

class Lexer extends Scanner {
  /** The heredocs opened on this line, whose bodies start on the next. */
  #heredocs: Token[] = [];

  /** Reads to the end of the source or, at a `depth` above 0, to the `}` that ends an interpolation. */
  tokens(depth: number): Token[] {
    if (depth > MAX_DEPTH) throw new ScriptError("strings are nested too deeply", this.line);
    const tokens: Token[] = [];
    for (let braces = 0;;) {
      if (this.at === 0 || this.peek(-1) === "\n") this.#skipDocumentation();
      const spaced = this.take(BLANK) !== undefined;
      const line = this.line;
      const next = this.peek();
      if (this.done || (depth > 0 && next === "}" && braces === 0)) {
        tokens.push({ kind: "end", text: "", line, spaced });
        return tokens;
      }
      if (next === "\n") {
        this.#restOfLine();
        for (const heredoc of this.#heredocs.splice(0)) this.#readHeredoc(heredoc);
        if (!this.sees(CONTINUATION)) tokens.push({ kind: "newline", text: "\n", line, spaced });
        continue;
      }
      if (next === "{" || next === "}") braces += next === "{" ? 1 : -1;
      const previous = tokens.at(-1);
      const heredoc = next === "<" && this.#startsValue(previous, spaced) && this.take(HEREDOC);
      const { kind, text, parts }: Piece = heredoc
        ? { kind: "opaque", text: heredoc.replace(/^<<[~-]?|["']/g, "") }
        : this.#piece(previous, spaced, depth);
      const token = { kind, text, parts, line, spaced };
      tokens.push(token);
      if (heredoc) this.#heredocs.push(token);
    }
  }

  #piece(previous: Token | undefined, spaced: boolean, depth: number): Piece {
    const next = this.peek();
    const word = this.take(WORD);
    if (word) return { kind: this.#takesColon(previous) ? "label" : "word", text: word };
    if (next === '"' || next === "'" || next === "`") {
      const quoted = this.#quoted(this.next(), next !== "'", depth);
      return { ...quoted, kind: next === "`" ? "opaque" : this.#takesColon(previous) ? "label" : "string" };
    }
    const number = this.take(NUMBER);
    if (number) return { kind: "number", text: number };
    if (this.take(/:(?=["'])/y)) return this.#quoted(this.next(), true, depth);
    const symbol = this.take(SYMBOL);
    if (symbol) return { kind: "string", text: symbol.slice(1) };
    if ("/%?".includes(next) && this.#startsValue(previous, spaced)) {
      const opener = this.take(PERCENT) ?? this.take("/");
      if (opener) return this.#delimited(opener, depth);
      const character = this.take(CHARACTER);
      if (character) return { kind: "string", text: character.slice(1) };
    }
    return { kind: next === ";" ? "newline" : "mark", text: this.take(MARK) ?? this.next() };
  }

  /** A regular expression, or a literal that starts with `%`. */
  #delimited(opener: string, depth: number): Piece {
    const type = opener === "/" ? "r" : opener.slice(1, -1);
    const quoted = this.#quoted(opener.slice(-1), !/[qwis]/.test(type), depth, type === "r");
    if (type === "r") this.take(/[a-z]+/y);
    return { ...quoted, kind: PERCENT_KINDS.get(type) ?? "string" };
  }

  #quoted(opener: string, interpolates: boolean, depth: number, keepsEscapes = false): Piece {
    const closer = CLOSERS[opener] ?? opener;
    const line = this.line;
    const parts: (string | Token[])[] = [];
    let text = "";
    for (let open = 1;;) {
      if (this.done) throw new ScriptError(`the string that starts with ${opener} is never closed`, line);
      const next = this.next();
      if (next === closer && --open === 0) break;
      if (next === opener) open++;
      if (interpolates && next === "#" && this.take("{")) {
        parts.push(text, this.tokens(depth + 1));
        text = "";
        this.take("}");
        continue;
      }
      const escaped = next === "\\" ? this.next() : undefined;
      if (escaped === undefined) text += next;
      else if (keepsEscapes) text += next + escaped;
      else text += interpolates ? ESCAPES[escaped] ?? escaped : escaped;
    }
    return { kind: "string", text, parts: parts.length ? [...parts, text] : undefined };
  }

  /** Whether `/`, `%`, `?` or `<<` opens a literal here, as opposed to being an operator. */
  #startsValue(previous: Token | undefined, spaced: boolean): boolean {
    if (!previous || previous.kind === "newline" || previous.kind === "label") return true;
    if (previous.kind === "mark") return !")]}.".includes(previous.text);
    if (previous.kind !== "word" || previous.text === "def") return false;
    return BEFORE_VALUE.has(previous.text) || (spaced && !this.sees(/.[\s=]/y));
  }

  /** Consumes the colon that makes a name a label, as in `group: :test`. */
  #takesColon(previous: Token | undefined): boolean {
    const isTernaryOrCall = previous?.kind === "mark" && (previous.text === "?" || previous.text === ".");
    return !isTernaryOrCall && this.take(/:(?!:)/y) !== undefined;
  }

  #readHeredoc(heredoc: Token): void {
    const lines: string[] = [];
    for (let line = this.#restOfLine(); line?.trim() !== heredoc.text; line = this.#restOfLine()) {
      if (line === undefined) throw new ScriptError(`the heredoc ${heredoc.text} is never closed`, heredoc.line);
      lines.push(line);
    }
    heredoc.text = lines.join("\n");
    if (!heredoc.text.includes("#{")) heredoc.kind = "string";
  }

  #skipDocumentation(): void {
    if (this.sees(/__END__[^\S\n]*(?:\n|$)/y)) this.next(Infinity);
    if (!this.sees(/=begin\b/y)) return;
    while (!this.done && !this.take(/=end\b[^\n]*/y)) this.#restOfLine();
  }

  #restOfLine(): string | undefined {
    return this.take(/[^\n]*\n|[^\n]+/y)?.replace("\n", "");
  }
}
