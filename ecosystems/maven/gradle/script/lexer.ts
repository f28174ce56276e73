export type Dialect = "groovy" | "kotlin";

/** A token. Brackets are matched here, so that a statement we cannot read never spoils its neighbours. */
export interface Token {
  readonly kind: "word" | "number" | "symbol" | "string" | "group";
  /** The token as written; for a group its opening bracket, and for a string nothing. */
  readonly text: string;
  readonly line: number;
  readonly startsLine: boolean;
  /** A group's contents. */
  readonly tokens?: readonly Token[];
  /** A string's literal pieces and interpolated code. */
  readonly parts?: readonly StringPart[];
}

type StringPart = string | readonly Token[];

export interface Problem {
  readonly line: number;
  readonly message: string;
}

const MAX_NESTING = 100;
const CLOSERS = new Map([["(", ")"], ["[", "]"], ["{", "}"]]);
const ESCAPES = new Map([["n", "\n"], ["t", "\t"], ["r", "\r"], ["\n", ""]]);
const WORD = /[\p{L}_$][\p{L}\p{N}_$]*|`[^`\n]{1,200}`/uy;
const NUMBER = /\d\w*(?:\.\d\w*)?/y;
const SYMBOL = /===|!==|==~|\.\.<|\?\.|\*\.|\?:|::|->|&&|\|\||<<|\+\+|--|!!|=~|\.\.|[-+*=!<>]=|[^]/y;
const SLASHY = /\/(?:\\\/|[^/\n]){1,1000}\//y;
const INTERPOLATED = { groovy: /[A-Za-z_]\w*(?:\.[A-Za-z_]\w*){0,20}/y, kotlin: /[A-Za-z_]\w*/y };

/** Splits a script into tokens. A broken one gives what could be read, and its first problem. */
export function tokenize(text: string, dialect: Dialect): { tokens: Token[]; problem?: Problem } {
  const lexer = new Lexer(text, dialect);
  return { tokens: lexer.tokens(undefined, 0), problem: lexer.problem };
}

class Lexer {
  problem?: Problem;
  #at = 0;
  #line = 1;
  readonly #text: string;
  readonly #dialect: Dialect;

  constructor(text: string, dialect: Dialect) {
    this.#text = text;
    this.#dialect = dialect;
  }

  tokens(opener: string | undefined, depth: number): Token[] {
    const tokens: Token[] = [];
    const openedOn = this.#line;
    if (depth > MAX_NESTING) {
      this.#complain(openedOn, `brackets are nested more than ${MAX_NESTING} deep`);
      this.#at = this.#text.length;
    }
    for (let startsLine = this.#skipSpace(); this.#at < this.#text.length; startsLine = this.#skipSpace()) {
      const char = this.#text[this.#at];
      if (")]}".includes(char)) {
        this.#at++;
        if (opener && CLOSERS.get(opener) === char) return tokens;
        this.#complain(this.#line, `unexpected "${char}"`);
      } else tokens.push(this.#token(startsLine, tokens.at(-1), depth));
    }
    if (opener) this.#complain(openedOn, `"${opener}" is never closed`);
    return tokens;
  }

  #token(startsLine: boolean, previous: Token | undefined, depth: number): Token {
    const line = this.#line;
    const char = this.#text[this.#at];
    if (CLOSERS.has(char)) {
      this.#at++;
      return { kind: "group", text: char, line, startsLine, tokens: this.tokens(char, depth + 1) };
    }
    const parts = char === '"' || char === "'" ? this.#quoted(char, depth) : this.#slashy(previous);
    if (parts) return { kind: "string", text: "", line, startsLine, parts };
    const word = this.#match(WORD);
    if (word) return { kind: "word", text: char === "`" ? word.slice(1, -1) : word, line, startsLine };
    const number = this.#match(NUMBER);
    return { kind: number ? "number" : "symbol", text: number ?? this.#match(SYMBOL) ?? "", line, startsLine };
  }

  #quoted(quote: string, depth: number): StringPart[] {
    const openedOn = this.#line;
    const fence = this.#sees(quote.repeat(3)) ? quote.repeat(3) : quote;
    const isRaw = fence !== quote && this.#dialect === "kotlin";
    const parts: StringPart[] = [];
    let literal = "";
    this.#at += fence.length;
    while (!this.#sees(fence) || (isRaw && this.#sees('""""'))) {
      if (this.#at >= this.#text.length || (fence === quote && this.#sees("\n"))) {
        this.#complain(openedOn, "a string is never closed");
        return [...parts, literal];
      }
      const char = this.#take();
      const code = char === "$" && quote === '"' ? this.#interpolation(depth) : undefined;
      if (code) parts.push(literal, code);
      literal = code ? "" : literal + (char === "\\" && !isRaw ? this.#escape() : char);
    }
    this.#at += fence.length;
    return [...parts, literal];
  }

  #escape(): string {
    const char = this.#take();
    return ESCAPES.get(char) ?? char;
  }

  #interpolation(depth: number): Token[] | undefined {
    if (this.#sees("{")) return this.tokens(this.#take(), depth + 1);
    return this.#match(INTERPOLATED[this.#dialect])?.split(/(\.)/)
      .map((text) => ({ kind: text === "." ? "symbol" : "word", text, line: this.#line, startsLine: false }));
  }

  /** Groovy's `/…/` and `$/…/$`. A slash after a value divides instead. */
  #slashy(previous: Token | undefined): string[] | undefined {
    if (this.#dialect !== "groovy") return undefined;
    if (this.#sees("$/")) return [this.#through("/$", "a string")];
    if (!this.#sees("/") || (previous && previous.kind !== "symbol" && previous.text !== "return")) return undefined;
    const written = this.#match(SLASHY);
    return written ? [written.slice(1, -1)] : undefined;
  }

  /** Skips blanks and comments, and says whether a line ended among them. */
  #skipSpace(): boolean {
    let lineEnded = false;
    while (this.#at < this.#text.length) {
      if (/\s/.test(this.#text[this.#at])) lineEnded = this.#take() === "\n" || lineEnded;
      else if (this.#sees("\\\n")) this.#advanceTo(this.#at + 2);
      else if (this.#sees("/*")) this.#through("*/", "a comment");
      else if (this.#sees("//") || (this.#at === 0 && this.#sees("#!"))) {
        const end = this.#text.indexOf("\n", this.#at);
        this.#at = end < 0 ? this.#text.length : end;
      } else break;
    }
    return lineEnded;
  }

  /** The text from after a two-character opener up to `closer`. Kotlin's comments nest. */
  #through(closer: string, what: string): string {
    const [start, openedOn] = [this.#at += 2, this.#line];
    for (let open = 1; this.#at < this.#text.length;) {
      const change = this.#sees(closer) ? -1 : this.#dialect === "kotlin" && this.#sees("/*") ? 1 : 0;
      this.#advanceTo(this.#at + (change ? 2 : 1));
      if ((open += change) === 0) return this.#text.slice(start, this.#at - 2);
    }
    this.#complain(openedOn, `${what} is never closed`);
    return "";
  }

  #sees(text: string): boolean {
    return this.#text.startsWith(text, this.#at);
  }

  #take(): string {
    const char = this.#text[this.#at++] ?? "";
    if (char === "\n") this.#line++;
    return char;
  }

  #advanceTo(end: number): void {
    while (this.#at < end) this.#take();
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #complain(line: number, message: string): void {
    this.problem ??= { line, message };
  }
}
