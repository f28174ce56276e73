import type { Dialect, Token } from "./lexer.ts";

const MAX_DEPTH = 400;
const MAX_TYPE_TOKENS = 60;

/** Thrown when a script is too deep or too long-winded to follow. */
export class TooComplex extends Error {}

/** A position in one bracket's tokens. */
export class Cursor {
  at = 0;
  #depth: number;

  constructor(readonly tokens: readonly Token[], readonly dialect: Dialect, depth = 0) {
    this.#depth = depth;
  }

  get done(): boolean {
    return this.at >= this.tokens.length;
  }

  get line(): number {
    return (this.peek() ?? this.tokens.at(-1))?.line ?? 1;
  }

  /** Whether the statement may go on: there is a next token on the same line. */
  get continues(): boolean {
    return !this.done && !this.tokens[this.at].startsLine && !this.sees(";");
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.at + ahead];
  }

  next(): Token | undefined {
    return this.tokens[this.at++];
  }

  sees(text: string, ahead = 0): boolean {
    return this.peek(ahead)?.text === text;
  }

  eat(text: string): boolean {
    return this.sees(text) && Boolean(this.next());
  }

  word(): string | undefined {
    return this.peek()?.kind === "word" ? this.next()?.text : undefined;
  }

  /** Takes the group that opens with `bracket`, if it is next. */
  group(bracket: string): Cursor | undefined {
    return this.peek()?.kind === "group" && this.sees(bracket) ? this.over(this.next()?.tokens ?? []) : undefined;
  }

  over(tokens: readonly Token[]): Cursor {
    return new Cursor(tokens, this.dialect, this.#depth);
  }

  skipLine(): void {
    while (this.continues) this.next();
  }

  /** Takes `<A, B<C>>` if it is next, and gives its first type's simple name. */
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

  /** Takes a type, and gives its dotted parts. */
  type(): string[] {
    const names: string[] = [];
    if (this.dialect === "kotlin") this.group("(");
    do {
      const name = this.word();
      if (name) names.push(name);
      this.typeArguments();
    } while (this.eat(".") || this.eat("?."));
    if (this.dialect === "kotlin") this.eat("?");
    else if (this.sees("[") && this.peek()?.tokens?.length === 0) this.next();
    return names;
  }

  /** Runs one level of a recursive rule. */
  nested<T>(rule: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw new TooComplex("expressions are nested too deeply");
    const result = rule();
    this.#depth--;
    return result;
  }
}
