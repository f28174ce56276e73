import { TokenCursor } from "../../../../kit.ts";
import type { Dialect, Token } from "./lexer.ts";

/** How deep expressions may nest. The parser is recursive, and must not overflow the stack. */
export const MAX_PARSE_DEPTH = 400;
/** How far to look for the `>` that would make a `<` the start of type arguments. It keeps parsing linear. */
const MAX_TYPE_TOKENS = 60;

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
    return this.peek()?.kind === "group" && this.sees(bracket) ? this.over(this.next()?.tokens ?? []) : undefined;
  }

  over(tokens: readonly Token[]): Cursor {
    return new Cursor(tokens, this.dialect, this.depth);
  }

  skipLine(): void {
    while (this.continues) this.next();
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
