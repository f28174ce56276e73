import { TokenCursor } from "../../../kit.ts";
import { tokenize } from "./lexer.ts";
import { callArguments, type Clause, MAX_DEPTH, type Node, type Token } from "./syntax.ts";

/** The binary operators, from the loosest to the tightest. */
const LEVELS = [
  "<- \\\\",
  "when",
  "::",
  "|",
  "=>",
  "=",
  "|| ||| or",
  "&& &&& and",
  "== != =~ === !==",
  "< > <= >=",
  "|> <<< >>> <<~ ~>> <~ ~> <~> <|>",
  "in not ^^^",
  "++ -- .. <> +++ --- //",
  "+ -",
  "* /",
  "**",
];
const BINARY = new Map(LEVELS.flatMap((marks, level) => marks.split(" ").map((mark) => [mark, level] as const)));
const UNARY = new Set(["!", "not", "^", "-", "+", "~~~"]);
const SECTIONS = new Set(["do", "else", "rescue", "catch", "after"]);
const CONSTANTS = new Map([["nil", null], ["true", true], ["false", false]]);

/** Parses an Elixir file. Throws a `ScriptError` if it is invalid. */
export function parseElixir(source: string): Node {
  return new Parser(tokenize(source), 0).program();
}

function pair(key: Node, value: Node): Node {
  return { type: "tuple", items: [key, value], line: key.line };
}

class Parser extends TokenCursor<Token, Token> {
  constructor(tokens: readonly Token[], depth: number) {
    super(tokens.slice(0, -1), tokens[tokens.length - 1], MAX_DEPTH, depth);
  }

  program(): Node {
    const body = this.#body();
    if (!this.done) throw this.unexpected();
    return body;
  }

  protected override isSymbol({ kind }: Token): boolean {
    return kind === "mark" || kind === "name";
  }

  /** Expressions on lines of their own, or clauses of the form `pattern -> body`. */
  #body(): Node {
    const { line } = this.peek();
    const clauses: Clause[] = [];
    let items: Node[] = [];
    const isOver = (): boolean => this.done || /^(?:end|\))$/.test(this.symbol) || SECTIONS.has(this.symbol);
    for (this.skipAll("newline"); !isOver(); this.skipAll("newline")) {
      const nodes = this.symbol === "->" ? [] : this.#list(true);
      if (this.peek().kind !== "newline" && this.symbol !== "->" && !isOver()) throw this.unexpected();
      this.skipAll("newline");
      if (this.accept("->")) {
        const [last, guard] = callArguments(nodes.at(-1), "when") ?? [];
        items = [];
        clauses.push({ patterns: last ? nodes.with(-1, last) : nodes, guard, body: { type: "block", items, line } });
      } else items.push(nodes[0]);
    }
    return clauses.length ? { type: "clauses", clauses, line } : { type: "block", items, line };
  }

  /** Comma-separated values. Keywords among them are gathered into a final list, unless they are in a list already. */
  #list(takesDo: boolean, closer?: string): Node[] {
    const [items, keywords]: Node[][] = [[], []];
    do {
      this.skipAll("newline");
      const token = this.peek();
      if (this.symbol === closer || (closer && token.kind === "end")) break;
      if (token.kind === "key") keywords.push(pair(this.#atom(this.next()), this.#expression(takesDo)));
      else items.push(this.#expression(takesDo));
      if (closer) this.skipAll("newline");
    } while (this.accept(","));
    if (closer === "]" || !keywords.length) return [...items, ...keywords];
    return [...items, { type: "list", items: keywords, line: keywords[0].line }];
  }

  #enclosed(opener: Token, closer: string): Node[] {
    const items = this.#list(true, closer);
    this.expect(closer, opener);
    return items;
  }

  /** `takesDo` is false where a following `do` belongs to an outer call, as in `if ready do`. */
  #expression(takesDo: boolean, minLevel = 0): Node {
    return this.nested(() => {
      this.skipAll("newline");
      let left = this.#operand(takesDo);
      for (;;) {
        const start = this.at;
        this.skipAll("newline");
        const { symbol: name, line } = this;
        const level = BINARY.get(name) ?? -1;
        if (level < minLevel || (this.at > start && UNARY.has(name))) {
          this.at = start;
          return left;
        }
        this.at += name === "not" ? 2 : 1;
        const right = this.#expression(takesDo, name === "=" ? level : level + 1);
        if (name === "|>" && (right.type === "call" || right.type === "name")) {
          const args = [left, ...right.type === "call" ? right.args : []];
          left = { type: "call", name: right.name, args, line: right.line };
        } else if (name === "=>") left = pair(left, right);
        else left = { type: "call", name: name === "not" ? "not in" : name, args: [left, right], line };
      }
    });
  }

  #operand(takesDo: boolean): Node {
    const { line, kind } = this.peek();
    const name = this.symbol;
    if (kind === "key") return this.#list(takesDo)[0];
    if (UNARY.has(name) || name === "&") {
      this.next();
      const isCapture = name === "&" && this.peek().kind !== "number";
      const operand = this.#expression(takesDo, isCapture ? BINARY.get("=") : LEVELS.length);
      return { type: "call", name, args: [operand], line };
    }
    let node = this.#primary(takesDo);
    for (;;) {
      const token = this.peek();
      if (this.symbol === "[" && !token.spaced) {
        node = { type: "call", name: "Access.get", args: [node, ...this.#enclosed(this.next(), "]")], line };
      } else if (this.accept(".")) node = this.#member(node, takesDo);
      else if (this.symbol === "(" && !token.spaced) node = this.#call("apply", [node], takesDo);
      else return node;
    }
  }

  #member(owner: Node, takesDo: boolean): Node {
    this.skipAll("newline");
    const token = this.peek();
    const { line, text } = token;
    if (this.symbol === "(") return this.#call("apply", [owner], takesDo);
    this.next();
    if (text === "{") return { type: "tuple", items: this.#enclosed(token, "}"), line };
    const isModule = owner.type === "atom" || (owner.type === "name" && owner.name === "__MODULE__");
    const module = isModule ? owner.name : undefined;
    if (token.kind === "alias") return { type: "atom", name: `${module}.${text}`, line };
    if (module) return this.#call(module === "__MODULE__" ? text : `${module}.${text}`, [], takesDo);
    return this.#call("Access.get", [owner, { type: "atom", name: text, line }], takesDo);
  }

  #primary(takesDo: boolean): Node {
    const token = this.next();
    const { kind, text, line } = token;
    if (kind === "atom" || kind === "alias") return this.#atom(token);
    if (kind === "string") return this.#text(token);
    if (kind === "number") return { type: "literal", value: Number(text), line };
    if (kind === "sigil") return { type: "call", name: `~${text}`, args: [this.#text(token)], line };
    const value = kind === "name" ? CONSTANTS.get(text) : undefined;
    if (value !== undefined) return { type: "literal", value, line };
    if (text === "fn" || text === "(") {
      const body = this.#body();
      this.expect(text === "fn" ? "end" : ")", token);
      return body;
    }
    if (kind === "name" && text !== "end" && !SECTIONS.has(text)) {
      const start = this.at;
      const call = this.#call(text, [], takesDo);
      return this.at === start ? { type: "name", name: text, line } : call;
    }
    if (text === "@" && this.peek().kind === "name") return this.#call(`@${this.next().text}`, [], takesDo);
    if (text === "[") return { type: "list", items: this.#enclosed(token, "]"), line };
    if (text === "{") return { type: "tuple", items: this.#enclosed(token, "}"), line };
    if (text === "<<") return { type: "call", name: text, args: this.#enclosed(token, ">>"), line };
    if (text === ".." || text === "...") return { type: "name", name: text, line };
    if (text !== "%") throw this.unexpected(token);
    // A map or a struct is represented as the list of its pairs.
    while (!this.done && !this.accept("{")) this.next();
    const items = this.#enclosed(token, "}").flatMap((item) => item.type === "list" ? item.items : item);
    return { type: "list", items, line };
  }

  #call(name: string, leading: readonly Node[], takesDo: boolean): Node {
    const token = this.peek();
    const hasParentheses = !token.spaced && this.accept("(");
    const given = hasParentheses ? this.#enclosed(token, ")") : this.#startsArgument() ? this.#list(false) : [];
    const args = [...leading, ...given];
    const opener = this.peek();
    if (takesDo && this.symbol === "do") {
      const items: Node[] = [];
      while (SECTIONS.has(this.symbol)) items.push(pair(this.#atom(this.next()), this.#body()));
      this.expect("end", opener);
      args.push({ type: "list", items, line: opener.line });
    }
    return { type: "call", name, args, line: token.line };
  }

  /** Whether an argument follows without parentheses. */
  #startsArgument(): boolean {
    const { kind, text, spaced } = this.peek();
    const next = this.peek(1);
    if (kind === "newline" || kind === "end") return false;
    if (kind === "name") {
      return text === "not" ? next.text !== "in" : !BINARY.has(text) && !SECTIONS.has(text) && text !== "end";
    }
    if (kind !== "mark") return true;
    return /^[{%@]$/.test(text) || (spaced && (/^(?:[[(!&^]|<<)$/.test(text) || (text === "-" && !next.spaced)));
  }

  #atom(token: Token): Node {
    const { text, line, parts = [text] } = token;
    if (parts.length === 1) return { type: "atom", name: String(parts[0]), line };
    return { type: "call", name: "String.to_atom", args: [this.#text(token)], line };
  }

  #text({ parts = [], line }: Token): Node {
    const items = parts.map((part): Node =>
      typeof part === "string" ? { type: "literal", value: part, line } : new Parser(part, this.depth).program()
    );
    return items.length === 1 ? items[0] : { type: "template", items, line };
  }
}
