import { MAX_DEPTH, type Node, SyntaxProblem, type Token } from "./syntax.ts";

const OPENERS = new Set(["(", "[", "{", "do", "begin", "case", "def", "class", "module"]);
const OPENERS_OR_MODIFIERS = new Set(["if", "unless", "while", "until"]);
const CLOSERS = new Set([")", "]", "}", "end"]);

/** Syntax that the parser does not know. It may well be Ruby, so only its statement is given up. */
export class Unexpected extends SyntaxProblem {}

/** A parser's place among tokens. */
export class Cursor {
  at = 0;

  constructor(readonly tokens: readonly Token[], public depth = 0) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.at++;
    return token;
  }

  /** The next token's text if it is a word or a mark, so that a string is never taken for either. */
  get symbol(): string {
    const { kind, text } = this.peek();
    return kind === "word" || kind === "mark" ? text : "";
  }

  get atLineEnd(): boolean {
    return this.peek().kind === "newline" || this.peek().kind === "end";
  }

  accept(symbol: string): boolean {
    if (this.symbol !== symbol) return false;
    this.at++;
    return true;
  }

  skipNewlines(): void {
    while (this.peek().kind === "newline") this.at++;
  }

  close(closer: string, opener: Token): void {
    this.skipNewlines();
    if (this.accept(closer)) return;
    if (this.peek().kind !== "end") throw this.unexpected();
    throw new SyntaxProblem(`\`${opener.text}\` has no \`${closer}\``, opener.line);
  }

  unexpected(token = this.peek()): Unexpected {
    return new Unexpected(`unexpected ${token.kind === "end" ? "end of file" : `\`${token.text}\``}`, token.line);
  }

  nested<T>(parse: () => T): T {
    if (this.depth >= 3 * MAX_DEPTH) throw new SyntaxProblem("it is nested too deeply", this.peek().line);
    this.depth++;
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  /** Passes over the statement at `start` by its brackets alone. Throws `cause` if they do not balance. */
  skipStatement(start: number, cause: Unexpected): Node {
    this.at = start;
    const words: string[] = [];
    for (let open = 0, previous: Token | undefined;; previous = this.next()) {
      const symbol = previous?.text === "." ? "" : this.symbol;
      if (this.peek().kind === "end" && open > 0) throw new SyntaxProblem(cause.message, cause.line);
      if (open === 0 && (this.atLineEnd || CLOSERS.has(symbol))) break;
      const startsValue = !previous || previous.kind === "newline" || previous.text === "=" || previous.text === "(";
      if (OPENERS.has(symbol) || (startsValue && OPENERS_OR_MODIFIERS.has(symbol))) open++;
      if (CLOSERS.has(symbol)) open--;
      if (this.peek().kind === "word") words.push(this.symbol);
    }
    if (this.at === start) throw new SyntaxProblem(cause.message, cause.line);
    return { type: "skipped", words, line: this.tokens[start].line };
  }
}
