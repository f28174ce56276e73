import { type Token, tokenize } from "./lexer.ts";
import type { Call, Expression, Literal, Pair } from "./syntax.ts";

const MAX_NESTING = 60;
const UNREAD: Expression = { kind: "unknown" };
const CONSTANTS = new Map<string, Literal>([["None", null], ["True", true], ["False", false]]);
const KEYWORDS = new Set(["if", "else", "for", "in", "is", "and", "or", "not", "as", "import", "return"]);
const [NOT, COMPARISON] = [3, 4];
const PRECEDENCE = new Map(
  ["or", "and", "", "== != < > <= >= in is not", "| & ^", "+ -", "* / // % **"]
    .flatMap((operators, level) => operators.split(" ").map((operator) => [operator, level + 1] as const)),
);

export function literal(value: Literal): Expression {
  return { kind: "literal", value };
}

/** Parses the expressions of one logical line. What it cannot read throws a `SyntaxError`. */
export class ExpressionParser {
  #at = 0;
  readonly #tokens: readonly Token[];
  #nesting: number;

  constructor(tokens: readonly Token[], nesting = 0) {
    this.#tokens = tokens;
    this.#nesting = nesting;
  }

  /** The next keyword, name or symbol; `"` for any other token, and `""` at the end. */
  peek(ahead = 0): string {
    const token = this.#tokens[this.#at + ahead];
    return !token ? "" : token.kind === "name" || token.kind === "symbol" ? token.text : '"';
  }

  next(): string {
    const text = this.peek();
    this.#at++;
    return text;
  }

  take(text: string): boolean {
    return this.peek() === text && this.next() === text;
  }

  expect(text: string): void {
    if (!this.take(text)) throw new SyntaxError(`expected ${text}`);
  }

  rest(): Token[] {
    return this.#tokens.slice(this.#at);
  }

  /** Expressions parted by commas, as a tuple if there is a comma. */
  sequence(item = (): Expression => this.expression()): Expression {
    const items = [item()];
    if (this.peek() !== ",") return items[0];
    while (this.take(",") && !["", ")", "]", "}", "=", ":", ";", "in"].includes(this.peek())) items.push(item());
    return { kind: "list", items };
  }

  /** What a `for` binds, which stops before its `in`. */
  target(): Expression {
    return this.sequence(() => this.#operation(COMPARISON + 1));
  }

  expression(): Expression {
    return this.#nested(() => {
      if (this.take("lambda")) {
        while (![":", ""].includes(this.next()));
        this.expression();
        return UNREAD;
      }
      const yes = this.#operation(1);
      if (this.take(":=")) return this.expression();
      if (!this.take("if")) return yes;
      const test = this.#operation(1);
      this.expect("else");
      return { kind: "choice", test, yes, no: this.expression() };
    });
  }

  /** The arguments after a `(`, or a definition's parameters. */
  arguments(isSignature = false): Pick<Call, "args" | "keywords"> {
    const [args, keywords]: [Expression[], Pair[]] = [[], []];
    while (!this.take(")")) {
      const isMarker = isSignature && ["*", "/"].includes(this.peek()) && [",", ")"].includes(this.peek(1));
      const isSpread = this.take("**");
      const first = isMarker && this.next() ? undefined : this.expression();
      if (isSignature && this.take(":")) this.expression();
      if (first && isSpread) keywords.push([undefined, first]);
      else if (first?.kind === "name" && this.take("=")) keywords.push([literal(first.name), this.expression()]);
      else if (first) args.push(this.#comprehension(first) ?? first);
      if (this.peek() !== ")") this.expect(",");
    }
    return { args, keywords };
  }

  #nested(parse: () => Expression): Expression {
    if (++this.#nesting > MAX_NESTING) throw new SyntaxError("nested too deeply");
    const parsed = parse();
    this.#nesting--;
    return parsed;
  }

  #operation(level: number): Expression {
    let left = this.#operand();
    for (let own = PRECEDENCE.get(this.peek()); this.peek() && own && own >= level; own = PRECEDENCE.get(this.peek())) {
      const word = this.next();
      const isNegated = word === "not" ? this.take("in") : word === "is" && this.take("not");
      const operator = word === "not" ? "in" : word;
      const applied: Expression = { kind: "operation", operator, left, right: this.#operation(own + 1) };
      left = isNegated ? { kind: "not", of: applied } : applied;
    }
    return left;
  }

  #operand(): Expression {
    if (this.take("not")) return { kind: "not", of: this.#nested(() => this.#operation(NOT)) };
    if (this.take("*")) return { kind: "spread", of: this.#nested(() => this.#operand()) };
    if (this.take("-")) {
      return {
        kind: "operation",
        operator: "-",
        left: literal(0),
        right: this.#nested(() => this.#operand()),
      };
    }
    let of = this.#atom();
    for (;;) {
      const line = this.#tokens[this.#at]?.line;
      if (this.take(".")) of = { kind: "attribute", of, name: this.next() };
      else if (this.take("(")) of = { kind: "call", callee: of, ...this.arguments(), line };
      else if (this.take("[")) of = this.#subscript(of);
      else return of;
    }
  }

  #subscript(of: Expression): Expression {
    const bound = (): Expression | undefined => [":", "]"].includes(this.peek()) ? undefined : this.sequence();
    const from = bound();
    if (from && this.take("]")) return { kind: "index", of, at: from };
    this.expect(":");
    const to = bound();
    const step = this.take(":") ? bound() : undefined;
    this.expect("]");
    return step ? UNREAD : { kind: "slice", of, from, to };
  }

  #atom(): Expression {
    const token = this.#tokens[this.#at];
    if (token?.kind === "string" || token?.kind === "template") return this.#strings();
    const text = this.next();
    // A float is kept out, as 1.10 would come back as 1.1.
    if (token?.kind === "number") return /^\d{1,15}$/.test(token.text) ? literal(Number(token.text)) : UNREAD;
    if (token?.kind === "name" && !KEYWORDS.has(text)) {
      return CONSTANTS.has(text) ? literal(CONSTANTS.get(text) ?? null) : { kind: "name", name: text };
    }
    if (text === "(" || text === "[" || text === "{") {
      return this.#display(text === "(" ? ")" : text === "[" ? "]" : "}");
    }
    if (text === "." && this.take(".") && this.take(".")) return UNREAD;
    throw new SyntaxError("expected an expression");
  }

  /** Adjacent strings are one. */
  #strings(): Expression {
    const items: Expression[] = [];
    for (
      let token = this.#tokens[this.#at];
      token?.kind === "string" || token?.kind === "template";
      token = this.#tokens[++this.#at]
    ) {
      const parts = token.kind === "string" ? [token.text] : token.text.split(/(\{\{|\}\}|\{[^{}]*\})/);
      for (const [i, part] of parts.entries()) {
        items.push(i % 2 === 0 ? literal(part) : /^(\{\{|\}\})$/.test(part) ? literal(part[0]) : this.#field(part));
      }
    }
    return items.length === 1 ? items[0] : { kind: "template", items };
  }

  #field(braced: string): Expression {
    const parser = new ExpressionParser(tokenize(braced.slice(1, -1)).lines[0]?.tokens ?? [], this.#nesting);
    try {
      const value = parser.expression();
      return parser.peek() ? UNREAD : value;
    } catch {
      return UNREAD;
    }
  }

  #display(close: string): Expression {
    const [items, pairs]: [Expression[], Pair[]] = [[], []];
    while (!this.take(close)) {
      const isSpread = this.take("**");
      const first = this.expression();
      const value = this.take(":") ? this.expression() : undefined;
      const whole = this.#comprehension(value ?? first, value && first);
      if (whole || (close === ")" && items.length === 0 && this.peek() === ")")) {
        this.expect(close);
        return whole ?? first;
      }
      if (value || isSpread) pairs.push(value ? [first, value] : [undefined, first]);
      else items.push(first);
      if (this.peek() !== close) this.expect(",");
    }
    return close === "}" && items.length === 0 ? { kind: "dict", pairs } : { kind: "list", items };
  }

  #comprehension(element: Expression, key?: Expression): Expression | undefined {
    if (!this.take("for")) return undefined;
    const target = this.target();
    this.expect("in");
    const source = this.#operation(1);
    const tests: Expression[] = [];
    while (this.take("if")) tests.push(this.#operation(1));
    if (this.peek() !== "for") return { kind: "comprehension", key, element, target, source, tests };
    // `[x for a in b for x in a]` is the inner lists, spread out.
    const inner = this.#nested(() => this.#comprehension(element, key) ?? UNREAD);
    return key ? UNREAD : { kind: "comprehension", element: { kind: "spread", of: inner }, target, source, tests };
  }
}
