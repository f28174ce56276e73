import { nameTable, UnexpectedToken } from "../../../kit.ts";
import { Cursor } from "./cursor.ts";
import { tokenize } from "./lexer.ts";
import { type Block, type Call, NIL, type Node, type Parameter, type Token, UNKNOWN_NODE } from "./syntax.ts";

/** The binary operators, from the loosest to the tightest. */
const PRECEDENCE = new Map(
  [".. ...", "||", "&&", "<=> == === != =~ !~", "< <= > >=", "| ^", "&", "<< >>", "+ -", "* / %", "**"]
    .flatMap((marks, level) => marks.split(" ").map((mark) => [mark, level] as const)),
);
const ASSIGNMENT = /^(?:\|\||&&|<<|[-+*/|&])?=$/;
const RESERVED = new Set("if unless while until do end then else elsif when in and or rescue ensure".split(" "));
const BODY_ENDS = new Set(["end", "else", "elsif", "when", "in", "rescue", "ensure", "}", ")"]);
const MODIFIERS = new Set(["if", "unless", "while", "until", "rescue", "and", "or"]);

/** The rule for each keyword or mark that starts a value. It is called after that token has been consumed. */
const PREFIXES = nameTable<(cursor: Cursor, opener: Token, takesDo: boolean) => Node>({
  "nil": () => NIL,
  "true false": (_, { text }) => ({ type: "literal", value: text === "true" }),
  "if unless while until": conditional,
  "case": cases,
  "for": forLoop,
  "begin": body,
  "def": definition,
  "module class": moduleDefinition,
  "return next break": jump,
  "(": (cursor, opener) => statementsUpTo(cursor, opener, ")"),
  "[": (cursor, opener) => ({ type: "list", items: bracketed(cursor, opener, "]") }),
  "{": (cursor, opener) => bracketed(cursor, opener, "}")[0] ?? { type: "hash", pairs: [] },
  "->": (cursor) => ({ type: "lambda", block: block(cursor, parameters(cursor)) }),
  "::": (cursor, _, takesDo) => operand(cursor, takesDo),
  "*": (cursor, _, takesDo) => ({ type: "splat", value: operand(cursor, takesDo) }),
  "not": (cursor, { line }, takesDo) => unary(expression(cursor, takesDo), "!", line),
  "!": (cursor, { line }, takesDo) => unary(operand(cursor, takesDo), "!", line),
  "- + &": (cursor, { text, line }, takesDo) => unary(operand(cursor, takesDo), `${text}@`, line),
});

/** Parses a Ruby file. A statement in unknown syntax is skipped. Throws a `ScriptError` if the file is invalid. */
export function parseRuby(source: string): Node {
  const cursor = new Cursor(tokenize(source));
  const program = statements(cursor);
  if (!cursor.done) throw cursor.unexpected();
  return program;
}

function statements(cursor: Cursor): Node {
  const items: Node[] = [];
  const atBodyEnd = (): boolean => cursor.done || BODY_ENDS.has(cursor.symbol);
  for (cursor.skipNewlines(); !atBodyEnd(); cursor.skipNewlines()) {
    const start = cursor.at;
    try {
      const node = statement(cursor);
      if (!cursor.atLineEnd && !atBodyEnd()) throw cursor.unexpected();
      items.push(node);
    } catch (error) {
      if (!(error instanceof UnexpectedToken)) throw error;
      items.push(cursor.skipStatement(start, error));
    }
  }
  return { type: "sequence", items };
}

function statementsUpTo(cursor: Cursor, opener: Token, closer: string): Node {
  const node = statements(cursor);
  cursor.expect(closer, opener);
  return node;
}

function statement(cursor: Cursor): Node {
  let node = multipleAssignment(cursor) ?? expression(cursor);
  if (node.type === "assign" && cursor.accept(",")) {
    node = { ...node, value: { type: "list", items: [node.value, ...commaList(cursor)] } };
  }
  while (MODIFIERS.has(cursor.symbol)) {
    const word = cursor.next().text;
    cursor.skipNewlines();
    if (word === "rescue") node = { type: word, left: node, right: expression(cursor) };
    else if (word === "and" || word === "or") node = logical(node, word, expression(cursor));
    else node = branch(word, condition(cursor), node, NIL);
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
  return { type: "if", condition: isLoop ? UNKNOWN_NODE : condition, yes: body, no: otherwise };
}

function condition(cursor: Cursor): Node {
  let left = expression(cursor, false);
  while (cursor.sees("and") || cursor.sees("or")) {
    const word = cursor.next().text;
    cursor.skipNewlines();
    left = logical(left, word, expression(cursor, false));
  }
  return left;
}

function forLoop(cursor: Cursor, opener: Token): Node {
  const names = parameters(cursor, "in");
  const receiver = condition(cursor);
  cursor.accept("do");
  const block = { parameters: names, body: body(cursor, opener) };
  return { type: "call", receiver, name: "each", args: [], block, line: opener.line };
}

function moduleDefinition(cursor: Cursor, opener: Token): Node {
  const name = cursor.accept("<<") ? undefined : operand(cursor);
  if (!name || cursor.accept("<")) expression(cursor);
  return { type: "module", path: name?.type === "constant" ? name.path : undefined, body: body(cursor, opener) };
}

function jump(cursor: Cursor): Node {
  const hasValue = !cursor.atLineEnd && !RESERVED.has(cursor.symbol) && cursor.symbol !== "}";
  const items = hasValue ? commaList(cursor) : [NIL];
  return { type: "jump", value: items.length === 1 ? items[0] : { type: "list", items } };
}

function conditional(cursor: Cursor, opener: Token): Node {
  const test = condition(cursor);
  if (!cursor.accept("then")) cursor.accept("do");
  const yes = statements(cursor);
  if (cursor.accept("elsif")) return branch(opener.text, test, yes, cursor.nested(() => conditional(cursor, opener)));
  return branch(opener.text, test, yes, lastBranch(cursor, opener));
}

function lastBranch(cursor: Cursor, opener: Token): Node {
  if (cursor.accept("else")) return statementsUpTo(cursor, opener, "end");
  cursor.expect("end", opener);
  return NIL;
}

function cases(cursor: Cursor, opener: Token): Node {
  const subject = cursor.atLineEnd || cursor.symbol === "when" ? undefined : expression(cursor);
  const clauses: [Node, Node][] = [];
  cursor.skipNewlines();
  while (cursor.accept("when")) {
    const tests = commaList(cursor).map((test) => subject ? combine(test, "===", subject, opener.line) : test);
    cursor.accept("then");
    clauses.push([tests.reduce((left, right) => logical(left, "or", right), NIL), statements(cursor)]);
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
  cursor.expect("end", opener);
  return node;
}

/** A block in braces or between `do` and `end`. */
function block(cursor: Cursor, given: readonly Parameter[] = []): Block {
  const opener = cursor.next();
  cursor.accept("||");
  const names = cursor.accept("|") ? parameters(cursor, "|") : given;
  return { parameters: names, body: opener.text === "do" ? body(cursor, opener) : statementsUpTo(cursor, opener, "}") };
}

/** Parameters up to and including `closer`, or else up to the line's end or a block. */
function parameters(cursor: Cursor, closer?: string): Parameter[] {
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

/** `takesDo` is false where a following `do` belongs to an outer call, as in `group name do`. */
function expression(cursor: Cursor, takesDo = true): Node {
  return cursor.nested(() => {
    const left = binary(cursor, 0, takesDo);
    if (!cursor.accept("?")) return left;
    cursor.skipNewlines();
    const yes = expression(cursor, takesDo);
    cursor.skipNewlines();
    cursor.expect(":");
    cursor.skipNewlines();
    return { type: "if", condition: left, yes, no: expression(cursor, takesDo) };
  });
}

function logical(left: Node, operator: string, right: Node): Node {
  const isOr = operator === "or" || operator === "||";
  return isOr ? { type: "if", condition: left, no: right } : { type: "if", condition: left, yes: right };
}

/** A binary operator. All but `||` and `&&` are methods of the left operand. */
function combine(left: Node, name: string, right: Node, line: number): Node {
  if (name === "||" || name === "&&") return logical(left, name, right);
  return { type: "call", receiver: left, name, args: [right], line };
}

function binary(cursor: Cursor, minLevel: number, takesDo: boolean): Node {
  let left = operand(cursor, takesDo);
  if (ASSIGNMENT.test(cursor.symbol)) return assignment(cursor, left, takesDo);
  for (;;) {
    const level = PRECEDENCE.get(cursor.symbol) ?? -1;
    if (level < minLevel) return left;
    const { text, line } = cursor.next();
    cursor.skipNewlines();
    const isEndless = text.startsWith("..") && /^[\])]$/.test(cursor.symbol);
    left = combine(left, text, isEndless ? NIL : binary(cursor, level + 1, takesDo), line);
  }
}

function assignment(cursor: Cursor, target: Node, takesDo = true): Node {
  const { text, line } = cursor.next();
  cursor.skipNewlines();
  const value = expression(cursor, takesDo);
  return { type: "assign", target, value: text === "=" ? value : combine(target, text.slice(0, -1), value, line) };
}

/** A value with the calls and indexes that follow it. */
function operand(cursor: Cursor, takesDo = true): Node {
  let node = cursor.nested(() => primary(cursor, takesDo));
  for (;;) {
    const token = cursor.peek();
    if (cursor.symbol === "[" && !token.spaced) {
      const args = bracketed(cursor, cursor.next(), "]");
      node = { type: "call", receiver: node, name: "[]", args, line: token.line };
    } else if (cursor.accept(".") || cursor.accept("&.") || cursor.accept("::")) {
      cursor.skipNewlines();
      const name = cursor.symbol === "(" ? { ...token, text: "call" } : cursor.next();
      if (token.text !== "::" || !isConstant(name, cursor)) node = call(cursor, node, name, takesDo);
      else if (node.type === "constant") node = { type: "constant", path: `${node.path}::${name.text}` };
      else node = combine(node, "const_get", { type: "literal", value: name.text }, name.line);
    } else return node;
  }
}

function primary(cursor: Cursor, takesDo: boolean): Node {
  const token = cursor.next();
  const { kind, text, line } = token;
  if (kind === "string") {
    const items = [stringNode(cursor, token)];
    while (cursor.peek().kind === "string") items.push(stringNode(cursor, cursor.next()));
    return items.length > 1 ? { type: "template", items } : items[0];
  }
  if (kind === "words") return unary(stringNode(cursor, token), "split", line);
  if (kind === "regexp") return token.parts ? UNKNOWN_NODE : { type: "regexp", source: text };
  if (kind === "number") return { type: "literal", value: /^\d+$/.test(text) ? Number(text) : text };
  if (kind === "opaque") return UNKNOWN_NODE;
  const rule = kind === "word" || kind === "mark" ? PREFIXES.get(text) : undefined;
  if (rule) return rule(cursor, token, takesDo);
  if (kind !== "word" || RESERVED.has(text)) throw cursor.unexpected(token);
  if (/^[@$]/.test(text)) return { type: "call", name: text, args: [], line };
  return isConstant(token, cursor) ? { type: "constant", path: text } : call(cursor, undefined, token, takesDo);
}

function unary(receiver: Node, name: string, line: number): Node {
  return { type: "call", receiver, name, args: [], line };
}

function stringNode(cursor: Cursor, token: Token): Node {
  if (!token.parts) return { type: "literal", value: token.text };
  const items = token.parts.map((part): Node =>
    typeof part === "string" ? { type: "literal", value: part } : statements(new Cursor(part, cursor.depth))
  );
  return { type: "template", items };
}

/** A capitalised name is a constant, unless arguments follow as in `Array(list)`. */
function isConstant({ text }: Token, cursor: Cursor): boolean {
  const { kind } = cursor.peek();
  return /^[A-Z]/.test(text) && cursor.symbol !== "(" && !["string", "regexp", "label"].includes(kind);
}

function call(cursor: Cursor, receiver: Node | undefined, token: Token, takesDo: boolean): Call {
  const { text: name, line } = token;
  const hasParentheses = cursor.symbol === "(" && !cursor.peek().spaced;
  const args = hasParentheses ? bracketed(cursor, cursor.next(), ")") : startsArgument(cursor) ? commaList(cursor) : [];
  if (cursor.symbol === "{" || (takesDo && cursor.symbol === "do")) {
    return { type: "call", receiver, name, args, block: block(cursor), line };
  }
  const last = args.at(-1);
  if (last?.type !== "call" || last.name !== "&@") return { type: "call", receiver, name, args, line };
  return { type: "call", receiver, name, args: args.slice(0, -1), block: symbolBlock(last), line };
}

/** Rewrites `&:strip` as `{ it.strip }`. */
function symbolBlock({ receiver, line }: Call): Block {
  if (receiver?.type !== "literal") return { parameters: [], body: UNKNOWN_NODE };
  const it: Node = { type: "call", name: "it", args: [], line };
  return { parameters: [], body: unary(it, String(receiver.value), line) };
}

/** Whether an argument follows without parentheses. */
function startsArgument(cursor: Cursor): boolean {
  const { kind, text, spaced } = cursor.peek();
  if (cursor.atLineEnd) return false;
  if (kind === "word") return !RESERVED.has(text);
  if (kind !== "mark") return true;
  return spaced && (/^(\[|\(|->)$/.test(text) || (/^(\*\*?|&|!|::|-)$/.test(text) && !cursor.peek(1).spaced));
}

function bracketed(cursor: Cursor, opener: Token, closer: string): Node[] {
  cursor.skipNewlines();
  const items = commaList(cursor, closer);
  cursor.expect(closer, opener);
  return items;
}

/** Comma-separated values. Key-value pairs among them are gathered into a final hash. */
function commaList(cursor: Cursor, closer?: string): Node[] {
  const items: Node[] = [];
  const pairs: [Node | undefined, Node][] = [];
  const value = (): Node => {
    cursor.skipNewlines();
    return expression(cursor, closer !== undefined);
  };
  while (cursor.symbol !== closer && !cursor.done) {
    if (cursor.peek().kind === "label") {
      const { text: name, line } = cursor.next();
      if (closer) cursor.skipNewlines();
      const isShorthand = cursor.symbol === "," || cursor.symbol === closer;
      pairs.push([{ type: "literal", value: name }, isShorthand ? { type: "call", name, args: [], line } : value()]);
    } else if (cursor.accept("**")) pairs.push([undefined, value()]);
    else {
      const item = value();
      if (cursor.accept("=>")) pairs.push([item, value()]);
      else items.push(item);
    }
    if (closer) cursor.skipNewlines();
    if (!cursor.accept(",")) break;
    cursor.skipNewlines();
  }
  return pairs.length ? [...items, { type: "hash", pairs }] : items;
}
