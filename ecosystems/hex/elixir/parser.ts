import { tokenize } from "./lexer.ts";
import { argumentsOf, type Clause, MAX_DEPTH, type Node, SyntaxProblem, type Token } from "./syntax.ts";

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
const WORDS = new Map([["nil", null], ["true", true], ["false", false]]);

/** The syntax tree of an Elixir file. Throws {@linkcode SyntaxProblem} for a broken one. */
export function parseElixir(source: string): Node {
  return new Parser(tokenize(source), 0).program();
}

function pair(key: Node, value: Node): Node {
  return { type: "tuple", items: [key, value], line: key.line };
}

class Parser {
  #at = 0;
  #depth: number;

  constructor(readonly tokens: readonly Token[], depth: number) {
    this.#depth = depth;
  }

  program(): Node {
    const body = this.#body();
    if (this.#token.kind !== "end") throw this.#unexpected();
    return body;
  }

  get #token(): Token {
    return this.tokens[Math.min(this.#at, this.tokens.length - 1)];
  }

  get #symbol(): string {
    return this.#token.kind === "mark" || this.#token.kind === "name" ? this.#token.text : "";
  }

  #eat(symbol: string): boolean {
    if (this.#symbol !== symbol) return false;
    this.#at++;
    return true;
  }

  #eatLines(): void {
    while (this.#token.kind === "newline") this.#at++;
  }

  #unexpected({ kind, text, line } = this.#token): SyntaxProblem {
    return new SyntaxProblem(`unexpected ${kind === "end" ? "end of file" : text.trim() ? `\`${text}\`` : kind}`, line);
  }

  #finish(closer: string, { text, line }: Token): void {
    if (this.#eat(closer)) return;
    throw this.#token.kind === "end" ? new SyntaxProblem(`\`${text}\` has no \`${closer}\``, line) : this.#unexpected();
  }

  /** Expressions on lines of their own, or clauses of the form `pattern -> body`. */
  #body(): Node {
    const { line } = this.#token;
    const clauses: Clause[] = [];
    let items: Node[] = [];
    const isOver = (): boolean =>
      this.#token.kind === "end" || /^(?:end|\))$/.test(this.#symbol) || SECTIONS.has(this.#symbol);
    for (this.#eatLines(); !isOver(); this.#eatLines()) {
      const nodes = this.#symbol === "->" ? [] : this.#list(true);
      if (this.#token.kind !== "newline" && this.#symbol !== "->" && !isOver()) throw this.#unexpected();
      this.#eatLines();
      if (this.#eat("->")) {
        const [last, guard] = argumentsOf(nodes.at(-1), "when") ?? [];
        items = [];
        clauses.push({ patterns: last ? nodes.with(-1, last) : nodes, guard, body: { type: "block", items, line } });
      } else items.push(nodes[0]);
    }
    return clauses.length ? { type: "clauses", clauses, line } : { type: "block", items, line };
  }

  /** Values between commas. Keywords among them are gathered into a final list, unless `closer` ends a list or map. */
  #list(takesDo: boolean, closer?: string): Node[] {
    const [items, keywords]: Node[][] = [[], []];
    do {
      this.#eatLines();
      const token = this.#token;
      if (this.#symbol === closer || (closer && token.kind === "end")) break;
      if (token.kind === "key") {
        this.#at++;
        keywords.push(pair(this.#atom(token), this.#expression(takesDo)));
      } else items.push(this.#expression(takesDo));
      if (closer) this.#eatLines();
    } while (this.#eat(","));
    if (closer === "]" || !keywords.length) return [...items, ...keywords];
    return [...items, { type: "list", items: keywords, line: keywords[0].line }];
  }

  #enclosed(opener: Token, closer: string): Node[] {
    const items = this.#list(true, closer);
    this.#finish(closer, opener);
    return items;
  }

  /** `takesDo` is false where a `do` belongs to something further out, as in `if ready do`. */
  #expression(takesDo: boolean, floor = 0): Node {
    if (++this.#depth > MAX_DEPTH) throw new SyntaxProblem("it is nested too deeply", this.#token.line);
    this.#eatLines();
    let left = this.#operand(takesDo);
    for (;;) {
      const start = this.#at;
      this.#eatLines();
      const [name, { line }] = [this.#symbol, this.#token];
      if ((BINARY.get(name) ?? -1) < floor || (this.#at > start && UNARY.has(name))) {
        this.#at = start;
        break;
      }
      this.#at += name === "not" ? 2 : 1;
      const right = this.#expression(takesDo, BINARY.get(name)! + (name === "=" ? 0 : 1));
      if (name === "|>" && (right.type === "call" || right.type === "name")) {
        left = {
          type: "call",
          name: right.name,
          args: [left, ...right.type === "call" ? right.args : []],
          line: right.line,
        };
      } else if (name === "=>") left = pair(left, right);
      else left = { type: "call", name: name === "not" ? "not in" : name, args: [left, right], line };
    }
    this.#depth--;
    return left;
  }

  #operand(takesDo: boolean): Node {
    const { line, kind } = this.#token;
    const name = this.#symbol;
    if (kind === "key") return this.#list(takesDo)[0];
    if (UNARY.has(name) || name === "&") {
      this.#at++;
      const isCapture = name === "&" && this.#token.kind !== "number";
      return {
        type: "call",
        name,
        args: [this.#expression(takesDo, isCapture ? BINARY.get("=") : LEVELS.length)],
        line,
      };
    }
    let node = this.#primary(takesDo);
    for (;;) {
      const token = this.#token;
      if (this.#symbol === "[" && !token.spaced) {
        this.#at++;
        node = { type: "call", name: "Access.get", args: [node, ...this.#enclosed(token, "]")], line };
      } else if (this.#eat(".")) node = this.#member(node, takesDo);
      else if (this.#symbol === "(" && !token.spaced) node = this.#call("apply", [node], takesDo);
      else return node;
    }
  }

  #member(owner: Node, takesDo: boolean): Node {
    this.#eatLines();
    const token = this.#token;
    const { line, text } = token;
    if (this.#symbol === "(") return this.#call("apply", [owner], takesDo);
    this.#at++;
    if (text === "{") return { type: "tuple", items: this.#enclosed(token, "}"), line };
    const module = owner.type === "atom" || (owner.type === "name" && owner.name === "__MODULE__")
      ? owner.name
      : undefined;
    if (token.kind === "alias") return { type: "atom", name: `${module}.${text}`, line };
    if (module) return this.#call(module === "__MODULE__" ? text : `${module}.${text}`, [], takesDo);
    return this.#call("Access.get", [owner, { type: "atom", name: text, line }], takesDo);
  }

  #primary(takesDo: boolean): Node {
    const token = this.#token;
    const { kind, text, line } = token;
    this.#at++;
    if (kind === "atom" || kind === "alias") return this.#atom(token);
    if (kind === "string") return this.#text(token);
    if (kind === "number") return { type: "literal", value: Number(text), line };
    if (kind === "sigil") return { type: "call", name: `~${text}`, args: [this.#text(token)], line };
    if (kind === "name" && WORDS.has(text)) return { type: "literal", value: WORDS.get(text)!, line };
    if (text === "fn" || text === "(") {
      const body = this.#body();
      this.#finish(text === "fn" ? "end" : ")", token);
      return body;
    }
    if (kind === "name" && text !== "end" && !SECTIONS.has(text)) {
      const start = this.#at;
      const call = this.#call(text, [], takesDo);
      return this.#at === start ? { type: "name", name: text, line } : call;
    }
    if (text === "@" && this.#token.kind === "name") return this.#call(`@${this.tokens[this.#at++].text}`, [], takesDo);
    if (text === "[") return { type: "list", items: this.#enclosed(token, "]"), line };
    if (text === "{") return { type: "tuple", items: this.#enclosed(token, "}"), line };
    if (text === "<<") return { type: "call", name: text, args: this.#enclosed(token, ">>"), line };
    if (text === ".." || text === "...") return { type: "name", name: text, line };
    if (text !== "%") throw this.#unexpected(token);
    // A map reads as the list of its pairs, and a struct as a map.
    while (this.#token.kind !== "end" && !this.#eat("{")) this.#at++;
    return {
      type: "list",
      items: this.#enclosed(token, "}").flatMap((item) => item.type === "list" ? item.items : item),
      line,
    };
  }

  #call(name: string, leading: readonly Node[], takesDo: boolean): Node {
    const token = this.#token;
    const hasParentheses = !token.spaced && this.#eat("(");
    const args = [
      ...leading,
      ...hasParentheses ? this.#enclosed(token, ")") : this.#startsArgument() ? this.#list(false) : [],
    ];
    const opener = this.#token;
    if (takesDo && this.#symbol === "do") {
      const items: Node[] = [];
      while (SECTIONS.has(this.#symbol)) items.push(pair(this.#atom(this.tokens[this.#at++]), this.#body()));
      this.#finish("end", opener);
      args.push({ type: "list", items, line: opener.line });
    }
    return { type: "call", name, args, line: token.line };
  }

  /** Whether an argument follows without parentheses. */
  #startsArgument(): boolean {
    const { kind, text, spaced } = this.#token;
    const next = this.tokens[this.#at + 1];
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
      typeof part === "string" ? { type: "literal", value: part, line } : new Parser(part, this.#depth).program()
    );
    return items.length === 1 ? items[0] : { type: "template", items, line };
  }
}
