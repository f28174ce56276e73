import { ScriptError, TokenCursor, type UnexpectedToken } from "../../../kit.ts";
import { MAX_DEPTH, type Node, type Token } from "./syntax.ts";

/** One level of brackets takes several parser rules. */
const MAX_RULE_DEPTH = 3 * MAX_DEPTH;
const OPENERS = new Set(["(", "[", "{", "do", "begin", "case", "def", "class", "module"]);
/** These need an `end` only where they start a value: `gem "a" if b` has none. */
const OPENERS_OR_MODIFIERS = new Set(["if", "unless", "while", "until"]);
const CLOSERS = new Set([")", "]", "}", "end"]);

/** The parser's position among Ruby tokens, the last of which is of the kind `end`. */
export class Cursor extends TokenCursor<Token, Token> {
  constructor(tokens: readonly Token[], depth = 0) {
    super(tokens.slice(0, -1), tokens[tokens.length - 1], MAX_RULE_DEPTH, depth);
  }

  protected override isSymbol({ kind }: Token): boolean {
    return kind === "word" || kind === "mark";
  }

  get atLineEnd(): boolean {
    return this.done || this.peek().kind === "newline";
  }

  skipNewlines(): void {
    this.skipAll("newline");
  }

  /** Skips the statement at `start` by matching its brackets. If they do not balance, the whole file is invalid. */
  skipStatement(start: number, cause: UnexpectedToken): Node {
    this.at = start;
    const words: string[] = [];
    for (let open = 0, previous: Token | undefined;; previous = this.next()) {
      const symbol = previous?.text === "." ? "" : this.symbol;
      if (this.done && open > 0) throw new ScriptError(cause.message, cause.line);
      if (open === 0 && (this.atLineEnd || CLOSERS.has(symbol))) break;
      const startsValue = !previous || previous.kind === "newline" || previous.text === "=" || previous.text === "(";
      if (OPENERS.has(symbol) || (startsValue && OPENERS_OR_MODIFIERS.has(symbol))) open++;
      if (CLOSERS.has(symbol)) open--;
      if (this.peek().kind === "word") words.push(this.symbol);
    }
    if (this.at === start) throw new ScriptError(cause.message, cause.line);
    return { type: "skipped", words, line: this.tokens[start].line };
  }
}
