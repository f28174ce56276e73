/**
 * Parts for a plugin that reads a manifest which is a program, such as a Gemfile or a `setup.py`. The script is
 * untrusted and is never run: the plugin parses it, and evaluates as much as the source alone tells.
 *
 * - {@linkcode Scanner} and {@linkcode TokenCursor} read the text.
 * - {@linkcode Budget} makes sure that evaluation ends.
 * - {@linkcode Unknown} stands for a value that only running the script would tell.
 * - {@linkcode followBranches} evaluates both sides of a condition that is unknown, and merges the results.
 *
 * @module
 */

/** A script that cannot be read. */
export class ScriptError extends Error {
  /** `line` counts from 1. */
  constructor(message: string, readonly line: number) {
    super(message);
  }
}

/** A token that the parser has no rule for. The script may still be valid, so a parser may skip the statement. */
export class UnexpectedToken extends ScriptError {}

/** Runs `parse`, and returns a {@linkcode ScriptError} instead of throwing it. Any other error is thrown. */
export function catchScriptError<T>(parse: () => T): T | ScriptError {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ScriptError) return error;
    throw error;
  }
}

/**
 * A table of a language's functions or keywords, in which a key may list several names: `"strip trim"`. Unlike a plain
 * object, it is safe to search for a name from a script, such as `constructor`.
 */
export function nameTable<T>(entries: Readonly<Record<string, T>>): ReadonlyMap<string, T> {
  return new Map(Object.entries(entries).flatMap(([names, value]) => names.split(" ").map((name) => [name, value])));
}

/** A lexer's position in a text. Every `RegExp` given to it must be sticky (flag `y`). */
export class Scanner {
  #at = 0;
  #line = 1;

  /** Starts at the beginning of `text`. */
  constructor(readonly text: string) {}

  /** The index of the next character. */
  get at(): number {
    return this.#at;
  }

  /** The line of the next character, from 1. */
  get line(): number {
    return this.#line;
  }

  /** Whether the whole text has been read. */
  get done(): boolean {
    return this.#at >= this.text.length;
  }

  /** The next character, or the one `ahead` of it; `""` outside the text. */
  peek(ahead = 0): string {
    return this.text[this.#at + ahead] ?? "";
  }

  /** Consumes `count` characters, or as many as are left, and returns them. */
  next(count = 1): string {
    const taken = this.text.slice(this.#at, this.#at + count);
    this.#at += taken.length;
    for (let at = taken.indexOf("\n"); at >= 0; at = taken.indexOf("\n", at + 1)) this.#line++;
    return taken;
  }

  /** Whether `expected` comes next. */
  sees(expected: string | RegExp): boolean {
    return this.#lengthOf(expected) !== undefined;
  }

  /** Consumes `expected` if it comes next, and returns its text. */
  take(expected: string | RegExp): string | undefined {
    const length = this.#lengthOf(expected);
    return length === undefined ? undefined : this.next(length);
  }

  /** Like {@linkcode Scanner.take}, but returns the match with its groups. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.next(match[0].length);
    return match;
  }

  #lengthOf(expected: string | RegExp): number | undefined {
    if (typeof expected === "string") return this.text.startsWith(expected, this.#at) ? expected.length : undefined;
    expected.lastIndex = this.#at;
    return expected.test(this.text) ? expected.lastIndex - this.#at : undefined;
  }
}

/** What {@linkcode TokenCursor} needs of a token. */
export interface ScriptToken {
  /** The lexer's name for this kind of token, such as `word`. */
  readonly kind: string;
  /** The token as written. */
  readonly text: string;
  /** Its line, from 1. */
  readonly line: number;
}

/** A parser's position in a list of tokens. Extend it with the rules of a language. */
export class TokenCursor<Token extends ScriptToken, End extends Token | undefined = undefined> {
  /** The index of the next token. Set it to go back. */
  at = 0;

  /**
   * Starts at the first token.
   *
   * @param end What is read after the last token: `undefined`, or a token that saves the parser from testing for that.
   * @param maxDepth How many calls of {@linkcode TokenCursor.nested} may be open at once.
   * @param depth How many are open already. A cursor over inner tokens, as in a string, takes the outer one's `depth`.
   */
  constructor(readonly tokens: readonly Token[], readonly end: End, readonly maxDepth: number, public depth = 0) {}

  /** Whether every token has been read. */
  get done(): boolean {
    return this.at >= this.tokens.length;
  }

  /** The line of the next token, or else of the last. */
  get line(): number {
    return (this.peek() ?? this.tokens.at(-1))?.line ?? 1;
  }

  /** The next token's text if it is a keyword, a name or punctuation; otherwise `""`. */
  get symbol(): string {
    return this.symbolAt(0);
  }

  /** Like {@linkcode TokenCursor.symbol}, for the token `ahead` of the next. */
  symbolAt(ahead: number): string {
    const token = this.tokens[this.at + ahead];
    return token && this.isSymbol(token) ? token.text : "";
  }

  /** Override this if a literal's token has text, so that the string `"end"` is not taken for the keyword. */
  protected isSymbol(_token: Token): boolean {
    return true;
  }

  /** The next token, or the one `ahead` of it. */
  peek(ahead = 0): Token | End {
    return this.tokens[this.at + ahead] ?? this.end;
  }

  /** Consumes the next token and returns it. */
  next(): Token | End {
    return this.done ? this.end : this.tokens[this.at++];
  }

  /** Whether the next token, or the one `ahead` of it, is `symbol`. */
  sees(symbol: string, ahead = 0): boolean {
    return this.symbolAt(ahead) === symbol;
  }

  /** Consumes `symbol` if it comes next, and says whether it did. */
  accept(symbol: string): boolean {
    if (!this.sees(symbol)) return false;
    this.next();
    return true;
  }

  /** Consumes `symbol`, or throws. If it closes `opener` and the tokens run out, the error points at the opener. */
  expect(symbol: string, opener?: Token): void {
    if (this.accept(symbol)) return;
    if (opener && this.done) throw new ScriptError(`\`${opener.text}\` has no \`${symbol}\``, opener.line);
    throw this.unexpected();
  }

  /** Consumes tokens for as long as they are of this kind, such as line ends. */
  skipAll(kind: Token["kind"]): void {
    while (this.tokens[this.at]?.kind === kind) this.at++;
  }

  /** The error to throw for `token`, by default the next one. */
  unexpected(token: Token | End = this.peek()): UnexpectedToken {
    if (!token || token === this.end) return new UnexpectedToken("unexpected end of file", this.line);
    return new UnexpectedToken(`unexpected ${token.text.trim() ? `\`${token.text}\`` : token.kind}`, token.line);
  }

  /** Runs one level of a recursive rule. Throws a {@linkcode ScriptError} past `maxDepth`, before the stack overflows. */
  nested<T>(parse: () => T): T {
    if (this.depth >= this.maxDepth) throw new ScriptError("it is nested too deeply", this.line);
    this.depth++;
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }
}

/** Limits the work of one evaluation. It counts steps and not time, so a script gives the same result everywhere. */
export class Budget {
  #steps = 0;
  #depth = 0;
  #skipped = 0;

  /** `maxDepth` is how many steps may be open at once. It ends recursion before the stack overflows. */
  constructor(readonly maxSteps: number, readonly maxDepth: number) {}

  /** Whether more than `maxSteps` have been counted. No step runs after that. */
  get isSpent(): boolean {
    return this.#steps > this.maxSteps;
  }

  /** How many steps did not run, because of either limit. */
  get skipped(): number {
    return this.#skipped;
  }

  /** Counts one step and runs `work`. Past either limit it returns `fallback` instead. */
  step<T>(work: () => T, fallback: T): T {
    this.#steps++;
    if (this.isSpent || this.#depth >= this.maxDepth) {
      this.#skipped++;
      return fallback;
    }
    this.#depth++;
    try {
      return work();
    } finally {
      this.#depth--;
    }
  }

  /** Counts extra steps, for work that grows with the size of a value. */
  spend(steps: number): void {
    this.#steps += steps;
  }
}

/** Marks each part that is not known in {@linkcode Unknown.text}. No name, version or path contains it. */
export const GAP = "\0";

/** A value that only running the script would tell. `Detail` is what a language records about it, such as its line. */
export class Unknown<Detail = undefined> {
  /** Lets it be a member of a union that is told apart by `kind`. */
  readonly kind: "unknown" = "unknown";

  /** `text` is what is known of it as a string, with a {@linkcode GAP} for each part that is not: `acme:lark:\0`. */
  constructor(readonly detail: Detail, readonly text: string = GAP) {}
}

/** The {@linkcode Unknown} about which nothing is recorded. */
export const UNKNOWN: Unknown = new Unknown(undefined);

/** `text` itself, or an {@linkcode Unknown} that keeps it if it has a {@linkcode GAP}. */
export function textOrUnknown(text: string): string | Unknown {
  if (text === GAP) return UNKNOWN;
  return text.includes(GAP) ? new Unknown(undefined, text) : text;
}

/**
 * Joins strings as interpolation does. An `undefined` part is not known, and makes the result an {@linkcode Unknown}
 * that keeps the other parts. A result over `maxLength` is never built, since a loop can double a string at each step.
 */
export function joinText(
  parts: readonly (string | undefined)[],
  separator: string,
  maxLength: number,
): string | Unknown {
  const texts = parts.map((part) => part ?? GAP);
  const length = texts.reduce((sum, text) => sum + text.length + separator.length, 0);
  return length > maxLength ? UNKNOWN : textOrUnknown(texts.join(separator));
}

/** The outcome of a condition; `undefined` if it is not known. */
export type Truth = boolean | undefined;

/** Logical "not". */
export function negate(truth: Truth): Truth {
  return truth === undefined ? undefined : !truth;
}

/** Logical "or": one true outcome decides it, even if others are not known. */
export function anyTrue(truths: readonly Truth[]): Truth {
  if (truths.includes(true)) return true;
  return truths.includes(undefined) ? undefined : false;
}

/** Logical "and": one false outcome decides it, even if others are not known. */
export function allTrue(truths: readonly Truth[]): Truth {
  return negate(anyTrue(truths.map(negate)));
}

/** How sure it is that code runs. `likely` and `unlikely` are the two sides of a condition whose outcome is assumed. */
export type Certainty = "sure" | "likely" | "maybe" | "unlikely";

/** Every {@linkcode Certainty}, the most certain first. */
export const CERTAINTIES: readonly Certainty[] = ["sure", "likely", "maybe", "unlikely"];

/** The certainty of code that runs only if both `a` and `b` hold. */
export function lessCertain(a: Certainty, b: Certainty): Certainty {
  return CERTAINTIES.indexOf(a) > CERTAINTIES.indexOf(b) ? a : b;
}

/** How {@linkcode followBranches} treats a condition whose outcome is only assumed. */
export interface BranchOptions {
  /** Whether the outcome rests on an assumption, such as that no environment variable is set. */
  readonly isAssumed?: boolean;
  /** Whether to follow the likely side first. By default the true side is first. */
  readonly likelyFirst?: boolean;
}

/**
 * Evaluates a conditional. If `truth` is known, `follow` is called for that side alone. Otherwise it is called for
 * both, since either may declare a dependency, and `merge` gets the results: the likely or else the true side's first.
 */
export function followBranches<T>(
  truth: Truth,
  follow: (side: boolean, certainty: Certainty) => T,
  merge: (first: T, second: T) => T,
  { isAssumed = false, likelyFirst = false }: BranchOptions = {},
): T {
  if (truth === undefined) return merge(follow(true, "maybe"), follow(false, "maybe"));
  if (!isAssumed) return follow(truth, "sure");
  if (truth || likelyFirst) return merge(follow(truth, "likely"), follow(!truth, "unlikely"));
  const unlikely = follow(true, "unlikely");
  return merge(follow(false, "likely"), unlikely);
}

/** The value that two branches agree on, or else {@linkcode UNKNOWN}. Unknowns agree if their known text does. */
export function commonValue<T>(a: T, b: T): T | Unknown {
  return a === b || (a instanceof Unknown && b instanceof Unknown && a.text === b.text) ? a : UNKNOWN;
}

/**
 * Updates `variables` after branches that each had their own. `merge` is called for every name that a branch changed,
 * with its value in each branch, or `undefined` where a branch has none.
 */
export function mergeVariables<T>(
  variables: Map<string, T>,
  branches: readonly ReadonlyMap<string, T>[],
  merge: (values: (T | undefined)[], name: string) => T,
): void {
  for (const name of new Set(branches.flatMap((branch) => [...branch.keys()]))) {
    const values = branches.map((branch) => branch.get(name));
    if (values.some((value) => value !== variables.get(name))) variables.set(name, merge(values, name));
  }
}

/** Counts the unknown conditions around the code being evaluated, for a language whose branches share their state. */
export class Uncertainty {
  /** How many are open. Raise it after a `return` that may have been taken, and restore it when the function ends. */
  depth = 0;

  /** Whether the code being evaluated is sure to run. */
  get isCertain(): boolean {
    return this.depth === 0;
  }

  /** Runs `work` as code that may not run, unless `isUncertain` is false. */
  maybe<T>(work: () => T, isUncertain = true): T {
    this.depth += Number(isUncertain);
    try {
      return work();
    } finally {
      this.depth -= Number(isUncertain);
    }
  }
}
