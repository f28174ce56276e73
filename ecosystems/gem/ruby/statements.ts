import { Cursor, Unexpected } from "./cursor.ts";
import { assignment, binaryCall, expression, listOf, operand } from "./expressions.ts";
import { tokenize } from "./lexer.ts";
import { type Block, NIL, type Node, type Parameter, SyntaxProblem, type Token, UNKNOWN } from "./syntax.ts";

const BODY_ENDS = new Set(["end", "else", "elsif", "when", "in", "rescue", "ensure", "}", ")"]);
const MODIFIERS = new Set(["if", "unless", "while", "until", "rescue", "and", "or"]);

/** The syntax tree of a Ruby file. Throws a {@linkcode SyntaxProblem} for a broken one. */
export function parseRuby(source: string): Node {
  const cursor = new Cursor(tokenize(source));
  const program = statements(cursor);
  if (cursor.peek().kind !== "end") throw new SyntaxProblem(cursor.unexpected().message, cursor.peek().line);
  return program;
}

export function statements(cursor: Cursor): Node {
  const items: Node[] = [];
  const atBodyEnd = (): boolean => cursor.peek().kind === "end" || BODY_ENDS.has(cursor.symbol);
  for (cursor.skipNewlines(); !atBodyEnd(); cursor.skipNewlines()) {
    const start = cursor.at;
    try {
      const node = statement(cursor);
      if (!cursor.atLineEnd && !atBodyEnd()) throw cursor.unexpected();
      items.push(node);
    } catch (error) {
      if (!(error instanceof Unexpected)) throw error;
      items.push(cursor.skipStatement(start, error));
    }
  }
  return { type: "sequence", items };
}

function statement(cursor: Cursor): Node {
  let node = multipleAssignment(cursor) ?? expression(cursor);
  if (node.type === "assign" && cursor.accept(",")) {
    node = { ...node, value: { type: "list", items: [node.value, ...listOf(cursor)] } };
  }
  while (MODIFIERS.has(cursor.symbol)) {
    const word = cursor.next().text;
    cursor.skipNewlines();
    if (word === "and" || word === "or" || word === "rescue") {
      node = { type: word, left: node, right: expression(cursor) };
    } else node = branch(word, condition(cursor), node, NIL);
  }
  return node;
}

function multipleAssignment(cursor: Cursor): Node | undefined {
  let ahead = 0;
  while (cursor.peek(ahead).kind === "word" && cursor.peek(ahead + 1).text === ",") ahead += 2;
  if (ahead === 0 || cursor.peek(ahead + 1).text !== "=") return undefined;
  const items = [operand(cursor)];
  while (cursor.accept(",")) items.push(operand(cursor));
  return assignment(cursor, { type: "list", items });
}

function branch(keyword: string, condition: Node, body: Node, otherwise: Node): Node {
  if (keyword === "unless") return { type: "if", condition, yes: otherwise, no: body };
  const isLoop = keyword === "while" || keyword === "until";
  return { type: "if", condition: isLoop ? UNKNOWN : condition, yes: body, no: otherwise };
}

function condition(cursor: Cursor): Node {
  let left = expression(cursor, false);
  for (let type = cursor.symbol; type === "and" || type === "or"; type = cursor.symbol) {
    cursor.next();
    cursor.skipNewlines();
    left = { type, left, right: expression(cursor, false) };
  }
  return left;
}

/** The construct that a keyword opens, if `token` is one. */
export function compound(cursor: Cursor, token: Token): Node | undefined {
  switch (token.text) {
    case "if":
    case "unless":
    case "while":
    case "until":
      return conditional(cursor, token);
    case "case":
      return cases(cursor, token);
    case "for": {
      const names = parameters(cursor, "in");
      const receiver = condition(cursor);
      cursor.accept("do");
      const block = { parameters: names, body: body(cursor, token) };
      return { type: "call", receiver, name: "each", args: [], block, line: token.line };
    }
    case "begin":
      return body(cursor, token);
    case "def":
      return definition(cursor, token);
    case "module":
    case "class": {
      const name = cursor.accept("<<") ? undefined : operand(cursor);
      if (!name || cursor.accept("<")) expression(cursor);
      return { type: "module", path: name?.type === "constant" ? name.path : undefined, body: body(cursor, token) };
    }
  }
}

function conditional(cursor: Cursor, opener: Token): Node {
  const test = condition(cursor);
  if (!cursor.accept("then")) cursor.accept("do");
  const yes = statements(cursor);
  if (cursor.accept("elsif")) return branch(opener.text, test, yes, cursor.nested(() => conditional(cursor, opener)));
  return branch(opener.text, test, yes, lastBranch(cursor, opener));
}

function lastBranch(cursor: Cursor, opener: Token): Node {
  const node = cursor.accept("else") ? statements(cursor) : NIL;
  cursor.close("end", opener);
  return node;
}

function cases(cursor: Cursor, opener: Token): Node {
  const subject = cursor.atLineEnd || cursor.symbol === "when" ? undefined : expression(cursor);
  const clauses: [Node, Node][] = [];
  cursor.skipNewlines();
  while (cursor.accept("when")) {
    const tests = listOf(cursor).map((test) => subject ? binaryCall(test, "===", subject, opener.line) : test);
    cursor.accept("then");
    clauses.push([tests.reduce((left, right) => ({ type: "or", left, right }), NIL), statements(cursor)]);
  }
  return clauses.reduceRight((no, [test, yes]) => branch("if", test, yes, no), lastBranch(cursor, opener));
}

function definition(cursor: Cursor, opener: Token): Node {
  let name = cursor.next().text;
  if (cursor.accept(".")) name = cursor.next().text;
  while (cursor.peek().kind === "mark" && !cursor.peek().spaced && cursor.symbol !== "(") name += cursor.next().text;
  const names = cursor.accept("(") ? parameters(cursor, ")") : cursor.symbol === "=" ? [] : parameters(cursor);
  const code = cursor.accept("=") ? expression(cursor) : body(cursor, opener);
  return { type: "def", name, block: { parameters: names, body: code } };
}

/** Statements up to `end`, with their `rescue` and `ensure` clauses. */
function body(cursor: Cursor, opener: Token): Node {
  let node = statements(cursor);
  while (cursor.accept("rescue")) {
    while (!cursor.atLineEnd && !cursor.accept("then")) cursor.next();
    node = { type: "rescue", left: node, right: statements(cursor) };
  }
  if (cursor.accept("else")) node = { type: "sequence", items: [node, statements(cursor)] };
  if (cursor.accept("ensure")) statements(cursor);
  cursor.close("end", opener);
  return node;
}

/** A block in braces or between `do` and `end`. */
export function block(cursor: Cursor, given: readonly Parameter[] = []): Block {
  const opener = cursor.next();
  cursor.accept("||");
  const names = cursor.accept("|") ? parameters(cursor, "|") : given;
  if (opener.text === "do") return { parameters: names, body: body(cursor, opener) };
  const code = statements(cursor);
  cursor.close("}", opener);
  return { parameters: names, body: code };
}

/** Parameters up to and including `closer`, or else up to the line's end or a block. */
export function parameters(cursor: Cursor, closer?: string): Parameter[] {
  const list: Parameter[] = [];
  const isOver = (): boolean => closer ? cursor.accept(closer) : cursor.atLineEnd || /^(\{|do)$/.test(cursor.symbol);
  for (let prefix = ""; !isOver();) {
    const { kind, text: name } = cursor.next();
    if (kind === "end") throw cursor.unexpected();
    if (kind === "label" || (kind === "word" && prefix !== "&")) {
      const hasDefault = kind === "label" ? !cursor.atLineEnd && !/^[,)|]$/.test(cursor.symbol) : cursor.accept("=");
      const fallback = !hasDefault ? undefined : closer === "|" ? operand(cursor) : expression(cursor);
      const role = kind === "label" ? "keyword" : prefix === "*" ? "rest" : prefix === "**" ? "keywords" : "plain";
      list.push({ name, kind: role, fallback });
    }
    prefix = name;
  }
  return list;
}
