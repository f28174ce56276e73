import { ScriptError, TokenCursor, UNKNOWN, type Unknown } from "../../../kit.ts";
import { type Token, tokenize } from "./lexer.ts";
import { MAX_NESTING } from "./limits.ts";

export type Literal = string | number | boolean | null;

/** A key of `undefined` stands for `**value`. */
export type Pair = readonly [key: Expression | undefined, value: Expression];

export interface Call {
  readonly kind: "call";
  readonly callee: Expression;
  readonly args: readonly Expression[];
  readonly keywords: readonly Pair[];
  readonly line: number;
}

export interface Comprehension {
  readonly kind: "comprehension";
  /** Set in a dictionary comprehension. */
  readonly key?: Expression;
  readonly element: Expression;
  readonly target: Expression;
  readonly source: Expression;
  readonly tests: readonly Expression[];
}

/** An expression. It is `Unknown` if the evaluator has no use for it, as with a lambda or a float. */
export type Expression =
  | { readonly kind: "literal"; readonly value: Literal }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "attribute"; readonly of: Expression; readonly name: string }
  | { readonly kind: "index"; readonly of: Expression; readonly at: Expression }
  | { readonly kind: "slice"; readonly of: Expression; readonly from?: Expression; readonly to?: Expression }
  | { readonly kind: "list" | "template"; readonly items: readonly Expression[] }
  | { readonly kind: "spread" | "not"; readonly of: Expression }
  | { readonly kind: "dict"; readonly pairs: readonly Pair[] }
  | { readonly kind: "operation"; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "choice"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | Unknown
  | Call
  | Comprehension;

const CONSTANTS = new Map<string, Literal>([["None", null], ["True", true], ["False", false]]);
const KEYWORDS = new Set(["if", "else", "for", "in", "is", "and", "or", "not", "as", "import", "return"]);
const CLOSING_BRACKETS = new Map([["(", ")"], ["[", "]"], ["{", "}"]]);
/** The binary operators, from the lowest precedence, which is 1, to the highest. */
const LEVELS = ["or", "and", "== != < > <= >= in is not", "| & ^", "+ -", "* / // % **"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, i) => level.split(" ").map((operator) => [operator, i + 1])));
const COMPARISON = 3;

export function literal(value: Literal): Expression {
  return { kind: "literal", value };
}

/** The result of `parse`; `undefined` for syntax that the parser does not know, which is common and harmless. */
export function tryParse<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ScriptError) return undefined;
    throw error;
  }
}

/** Parses the expressions of one logical line. It throws a `ScriptError` for syntax that it does not know. */
export class ExpressionParser extends TokenCursor<Token> {
  constructor(tokens: readonly Token[], depth = 0) {
    super(tokens, undefined, MAX_NESTING, depth);
  }

  protected override isSymbol({ kind }: Token): boolean {
    return kind === "name" || kind === "symbol";
  }

  /** Consumes the next token and returns its text; `""` for a string or a number. */
  nextSymbol(): string {
    const { symbol } = this;
    this.next();
    return symbol;
  }

  /** Whether the line ends here, or one of these symbols comes next. */
  endsAt(...symbols: string[]): boolean {
    return this.done || symbols.includes(this.symbol);
  }

  /** Comma-separated expressions, as a tuple if there is a comma. */
  sequence(item = (): Expression => this.expression()): Expression {
    const items = [item()];
    if (!this.sees(",")) return items[0];
    while (this.accept(",") && !this.endsAt(")", "]", "}", "=", ":", ";", "in")) items.push(item());
    return { kind: "list", items };
  }

  /** The target of a `for`. It stops before `in`, which would otherwise be read as an operator. */
  target(): Expression {
    return this.sequence(() => this.#operation(COMPARISON + 1));
  }

  expression(): Expression {
    return this.nested(() => {
      if (this.accept("lambda")) {
        while (!this.endsAt(":")) this.next();
        this.expect(":");
        this.expression();
        return UNKNOWN;
      }
      const yes = this.#operation(1);
      if (this.accept(":=")) return this.expression();
      if (!this.accept("if")) return yes;
      const test = this.#operation(1);
      this.expect("else");
      return { kind: "choice", test, yes, no: this.expression() };
    });
  }

  /** The arguments after a `(`, or a definition's parameters. */
  arguments(isSignature = false): Pick<Call, "args" | "keywords"> {
    const [args, keywords]: [Expression[], Pair[]] = [[], []];
    while (!this.accept(")")) {
      const isMarker = isSignature && ["*", "/"].includes(this.symbol) && [",", ")"].includes(this.symbolAt(1));
      const isSpread = this.accept("**");
      if (isMarker) this.next();
      const first = isMarker ? undefined : this.expression();
      if (isSignature && this.accept(":")) this.expression();
      if (first && isSpread) keywords.push([undefined, first]);
      else if (first?.kind === "name" && this.accept("=")) keywords.push([literal(first.name), this.expression()]);
      else if (first) args.push(this.#comprehension(first) ?? first);
      if (!this.sees(")")) this.expect(",");
    }
    return { args, keywords };
  }

  #operation(level: number): Expression {
    let left = this.#operand();
    for (let own = PRECEDENCE.get(this.symbol); own && own >= level; own = PRECEDENCE.get(this.symbol)) {
      const word = this.nextSymbol();
      const isNegated = word === "not" ? this.accept("in") : word === "is" && this.accept("not");
      const operator = word === "not" ? "in" : word;
      const applied: Expression = { kind: "operation", operator, left, right: this.#operation(own + 1) };
      left = isNegated ? { kind: "not", of: applied } : applied;
    }
    return left;
  }

  #operand(): Expression {
    if (this.accept("not")) return { kind: "not", of: this.nested(() => this.#operation(COMPARISON)) };
    if (this.accept("*")) return { kind: "spread", of: this.nested(() => this.#operand()) };
    if (this.accept("-")) {
      return { kind: "operation", operator: "-", left: literal(0), right: this.nested(() => this.#operand()) };
    }
    let of = this.#atom();
    for (;;) {
      const { line } = this;
      if (this.accept(".")) of = { kind: "attribute", of, name: this.nextSymbol() };
      else if (this.accept("(")) of = { kind: "call", callee: of, ...this.arguments(), line };
      else if (this.accept("[")) of = this.#subscript(of);
      else return of;
    }
  }

  #subscript(of: Expression): Expression {
    const bound = (): Expression | undefined => [":", "]"].includes(this.symbol) ? undefined : this.sequence();
    const from = bound();
    if (from && this.accept("]")) return { kind: "index", of, at: from };
    this.expect(":");
    const to = bound();
    const step = this.accept(":") ? bound() : undefined;
    this.expect("]");
    return step ? UNKNOWN : { kind: "slice", of, from, to };
  }

  #atom(): Expression {
    const token = this.peek();
    if (token?.kind === "string" || token?.kind === "template") return this.#strings();
    const text = this.nextSymbol();
    // A float is left unknown, because the version 1.10 would become 1.1.
    if (token?.kind === "number") return /^\d{1,15}$/.test(token.text) ? literal(Number(token.text)) : UNKNOWN;
    if (token?.kind === "name" && !KEYWORDS.has(text)) {
      return CONSTANTS.has(text) ? literal(CONSTANTS.get(text) ?? null) : { kind: "name", name: text };
    }
    const close = CLOSING_BRACKETS.get(text);
    if (close) return this.#display(close);
    if (text === "." && this.accept(".") && this.accept(".")) return UNKNOWN;
    throw this.unexpected(token);
  }

  /** Adjacent strings and f-strings, which Python concatenates. */
  #strings(): Expression {
    const items: Expression[] = [];
    for (let token = this.peek(); token?.kind === "string" || token?.kind === "template"; token = this.peek()) {
      this.next();
      const parts = token.kind === "string" ? [token.text] : token.text.split(/(\{\{|\}\}|\{[^{}]*\})/);
      for (const [i, part] of parts.entries()) {
        items.push(i % 2 === 0 ? literal(part) : /^(\{\{|\}\})$/.test(part) ? literal(part[0]) : this.#field(part));
      }
    }
    return items.length === 1 ? items[0] : { kind: "template", items };
  }

  /** A `{…}` field of an f-string. One with a conversion or a format is unknown. */
  #field(braced: string): Expression {
    const parser = new ExpressionParser(tokenize(braced.slice(1, -1)).lines[0]?.tokens ?? [], this.depth);
    const value = tryParse(() => parser.expression());
    return value && parser.done ? value : UNKNOWN;
  }

  /** A tuple, list, set, dictionary, comprehension or parenthesized expression, after its opening bracket. */
  #display(close: string): Expression {
    const [items, pairs]: [Expression[], Pair[]] = [[], []];
    while (!this.accept(close)) {
      const isSpread = this.accept("**");
      const first = this.expression();
      const value = this.accept(":") ? this.expression() : undefined;
      const whole = this.#comprehension(value ?? first, value && first);
      if (whole || (close === ")" && items.length === 0 && this.sees(")"))) {
        this.expect(close);
        return whole ?? first;
      }
      if (value || isSpread) pairs.push(value ? [first, value] : [undefined, first]);
      else items.push(first);
      if (!this.sees(close)) this.expect(",");
    }
    return close === "}" && items.length === 0 ? { kind: "dict", pairs } : { kind: "list", items };
  }

  #comprehension(element: Expression, key?: Expression): Expression | undefined {
    if (!this.accept("for")) return undefined;
    const target = this.target();
    this.expect("in");
    const source = this.#operation(1);
    const tests: Expression[] = [];
    while (this.accept("if")) tests.push(this.#operation(1));
    if (!this.sees("for")) return { kind: "comprehension", key, element, target, source, tests };
    // `[x for a in b for x in a]` becomes `[*[x for x in a] for a in b]`.
    const inner = this.nested(() => this.#comprehension(element, key) ?? UNKNOWN);
    return key ? UNKNOWN : { kind: "comprehension", element: { kind: "spread", of: inner }, target, source, tests };
  }
}
