import { Scanner, TokenCursor } from "../../../../kit.ts";

export type Dialect = "groovy" | "kotlin";

/** A token. The lexer matches brackets, so that a statement that does not parse cannot affect the ones around it. */
export interface Token {
  readonly kind: "word" | "number" | "symbol" | "string" | "group";
  /** The token as written. A group has its opening bracket here, and a string has `""`. */
  readonly text: string;
  readonly line: number;
  readonly startsLine: boolean;
  /** A group's contents. */
  readonly tokens?: readonly Token[];
  /** A string's literal pieces and interpolated code. */
  readonly parts?: readonly StringPart[];
}

type StringPart = string | readonly Token[];

export interface SyntaxProblem {
  readonly line: number;
  readonly message: string;
}

/** How deep brackets and interpolations may nest. The lexer is recursive, and must not overflow the stack. */
const MAX_BRACKET_DEPTH = 100;

/** How deep expressions may nest. The parser is recursive, and must not overflow the stack. */
const MAX_PARSE_DEPTH = 400;
/** How far to look for the `>` that would make a `<` the start of type arguments. It keeps parsing linear. */
const MAX_TYPE_TOKENS = 60;

const CLOSERS = new Map([["(", ")"], ["[", "]"], ["{", "}"]]);
const ESCAPES = new Map([["n", "\n"], ["t", "\t"], ["r", "\r"], ["\n", ""]]);
const SPACE = /\s+/y;
const REST_OF_LINE = /[^\n]*/y;
const WORD = /[\p{L}_$][\p{L}\p{N}_$]*|`[^`\n]{1,200}`/uy;
const NUMBER = /\d\w*(?:\.\d\w*)?/y;
const SYMBOL = /===|!==|==~|\.\.<|\?\.|\*\.|\?:|::|->|&&|\|\||<<|\+\+|--|!!|=~|\.\.|[-+*=!<>]=/y;
const SLASHY = /\/(?:\\\/|[^/\n]){1,1000}\//y;
const INTERPOLATED = { groovy: /[A-Za-z_]\w*(?:\.[A-Za-z_]\w*){0,20}/y, kotlin: /[A-Za-z_]\w*/y };

/** Splits a script into tokens. For a malformed script, returns what could be read and the first problem. */
export function tokenize(text: string, dialect: Dialect): { tokens: Token[]; problem?: SyntaxProblem } {
  const lexer = new Lexer(text, dialect);
  return { tokens: lexer.tokens(undefined, 0), problem: lexer.problem };
}

class Lexer extends Scanner {
  problem?: SyntaxProblem;

  constructor(text: string, readonly dialect: Dialect) {
    super(text);
  }

  /** The tokens up to the bracket that closes `opener`, or to the end of the text. */
  tokens(opener: string | undefined, depth: number): Token[] {
    const tokens: Token[] = [];
    const openedOn = this.line;
    if (depth > MAX_BRACKET_DEPTH) {
      this.#report(openedOn, `brackets are nested more than ${MAX_BRACKET_DEPTH} deep`);
      this.next(this.text.length);
    }
    for (let startsLine = this.#skipSpace(); !this.done; startsLine = this.#skipSpace()) {
      if (")]}".includes(this.peek())) {
        const closer = this.next();
        if (opener && CLOSERS.get(opener) === closer) return tokens;
        this.#report(this.line, `unexpected "${closer}"`);
      } else tokens.push(this.#token(startsLine, tokens.at(-1), depth));
    }
    if (opener) this.#report(openedOn, `"${opener}" is never closed`);
    return tokens;
  }

  #token(startsLine: boolean, previous: Token | undefined, depth: number): Token {
    const { line } = this;
    const char = this.peek();
    if (CLOSERS.has(char)) {
      return { kind: "group", text: char, line, startsLine, tokens: this.tokens(this.next(), depth + 1) };
    }
    const parts = char === '"' || char === "'" ? this.#quoted(char, depth) : this.#slashy(previous);
    if (parts) return { kind: "string", text: "", line, startsLine, parts };
    const word = this.take(WORD);
    if (word) return { kind: "word", text: char === "`" ? word.slice(1, -1) : word, line, startsLine };
    const number = this.take(NUMBER);
    return { kind: number ? "number" : "symbol", text: number ?? this.take(SYMBOL) ?? this.next(), line, startsLine };
  }

  #quoted(quote: string, depth: number): StringPart[] {
    const openedOn = this.line;
    const delimiter = this.take(quote.repeat(3)) ?? this.next();
    const isRaw = delimiter !== quote && this.dialect === "kotlin";
    const parts: StringPart[] = [];
    let literal = "";
    while (!this.sees(delimiter) || (isRaw && this.sees('""""'))) {
      if (this.done || (delimiter === quote && this.sees("\n"))) {
        this.#report(openedOn, "a string is never closed");
        break;
      }
      const char = this.next();
      const code = char === "$" && quote === '"' ? this.#interpolation(depth) : undefined;
      if (code) parts.push(literal, code);
      literal = code ? "" : literal + (char === "\\" && !isRaw ? this.#escape() : char);
    }
    this.take(delimiter);
    return [...parts, literal];
  }

  #escape(): string {
    const char = this.next();
    return ESCAPES.get(char) ?? char;
  }

  #interpolation(depth: number): Token[] | undefined {
    if (this.take("{")) return this.tokens("{", depth + 1);
    return this.take(INTERPOLATED[this.dialect])?.split(/(\.)/)
      .map((text) => ({ kind: text === "." ? "symbol" : "word", text, line: this.line, startsLine: false }));
  }

  /** Groovy's `/…/` and `$/…/$` strings. A slash after a value is a division instead. */
  #slashy(previous: Token | undefined): string[] | undefined {
    if (this.dialect !== "groovy") return undefined;
    if (this.take("$/")) return [this.#takeUntil("/$", "a string")];
    if (previous && previous.kind !== "symbol" && previous.text !== "return") return undefined;
    const written = this.take(SLASHY);
    return written ? [written.slice(1, -1)] : undefined;
  }

  /** Skips white space and comments. Returns whether a line ended among them. */
  #skipSpace(): boolean {
    let lineEnded = false;
    while (true) {
      if (this.take(SPACE)?.includes("\n")) lineEnded = true;
      if (this.take("/*")) this.#takeUntil("*/", "a comment");
      else if (this.sees("//") || (this.at === 0 && this.sees("#!"))) this.take(REST_OF_LINE);
      else if (!this.take("\\\n")) return lineEnded;
    }
  }

  /** Consumes the text through `closer`, and returns it without `closer`. Kotlin's comments nest. */
  #takeUntil(closer: string, what: string): string {
    const { at: start, line: openedOn } = this;
    for (let open = 1; !this.done;) {
      if (this.take(closer)) open--;
      else if (this.dialect === "kotlin" && this.take("/*")) open++;
      else this.next();
      if (open === 0) return this.text.slice(start, this.at - closer.length);
    }
    this.#report(openedOn, `${what} is never closed`);
    return "";
  }

  #report(line: number, message: string): void {
    this.problem ??= { line, message };
  }
}

/** A position in the tokens of a script or of one bracketed group. */
export class Cursor extends TokenCursor<Token> {
  constructor(tokens: readonly Token[], readonly dialect: Dialect, depth = 0) {
    super(tokens, undefined, MAX_PARSE_DEPTH, depth);
  }

  /** Whether the statement can continue: the next token is on the same line, and is not `;`. */
  get continues(): boolean {
    return !this.done && !this.tokens[this.at].startsLine && !this.sees(";");
  }

  word(): string | undefined {
    return this.peek()?.kind === "word" ? this.next()?.text : undefined;
  }

  /** Consumes the group that opens with `bracket`, if it is next, and returns a cursor over its contents. */
  group(bracket: string): Cursor | undefined {
    return this.peek()?.kind === "group" && this.sees(bracket) ? this.over(this.next()?.tokens) : undefined;
  }

  over(tokens: readonly Token[] = []): Cursor {
    return new Cursor(tokens, this.dialect, this.depth);
  }

  /** Skips the rest of the statement, or only up to `symbol`. */
  skipLine(symbol?: string): void {
    while (this.continues && this.symbol !== symbol) this.next();
  }

  /** Consumes `<A, B<C>>` if it is next, and returns the simple name of its first type. */
  typeArguments(): string | undefined {
    if (!this.sees("<")) return undefined;
    let first = "";
    for (let ahead = 1, open = 1, inFirst = true; ahead < MAX_TYPE_TOKENS; ahead++) {
      const token = this.peek(ahead);
      if (!token || (token.kind !== "word" && !/^[<>,.?*:[]$/.test(token.text))) return undefined;
      if (token.kind !== "word") inFirst &&= token.text === ".";
      else if (inFirst) first = token.text;
      open += token.text === "<" ? 1 : token.text === ">" ? -1 : 0;
      if (open > 0) continue;
      this.at += ahead + 1;
      return first;
    }
    return undefined;
  }

  /** Consumes a type, and returns the parts of its dotted name. */
  type(): string[] {
    const names: string[] = [];
    if (this.dialect === "kotlin") this.group("(");
    do {
      const name = this.word();
      if (name) names.push(name);
      this.typeArguments();
    } while (this.accept(".") || this.accept("?."));
    if (this.dialect === "kotlin") this.accept("?");
    else if (this.sees("[") && this.peek()?.tokens?.length === 0) this.next();
    return names;
  }
}
