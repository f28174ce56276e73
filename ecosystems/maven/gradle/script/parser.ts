import { ScriptError } from "../../../../kit.ts";
import { Cursor, type Dialect, type SyntaxProblem, type Token, tokenize } from "./lexer.ts";
import type { CallNode, Entry, FunctionNode, Lambda, Node, Parameter } from "./syntax.ts";
import { words } from "./values.ts";

export interface Script {
  readonly body: readonly Node[];
  readonly problem?: SyntaxProblem;
}

interface Branch {
  /** Absent for `else` and `default`. */
  readonly condition?: Node;
  readonly then: Node;
}

const UNREADABLE: Node = { kind: "unknown" };
const JUMPS = words("return break continue throw");

const CONTROLS = new Map<string, (cursor: Cursor, head: Cursor) => Node>([
  ["if", parseIf],
  ["for", parseFor],
  ["while", (cursor) => ({ kind: "if", condition: UNREADABLE, then: parseBody(cursor) })],
  ["try", parseTry],
  ["when", parseWhen],
  ["switch", parseSwitch],
]);

const MODIFIERS = words(
  "abstract companion const data enum final infix inline internal lateinit open operator override private protected public sealed static",
);
const TYPE_NAME = /^(?:[A-Z]|(?:boolean|int|long|double|void)$)/;

/** Binary operators, from the loosest binding to the tightest. `infix` stands for Kotlin's infix functions. */
const LEVELS = [
  "||",
  "&&",
  "== != === !== =~ ==~",
  "< > <= >= in is instanceof",
  "?:",
  "infix",
  "<< .. ..<",
  "+ -",
  "* / %",
];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(" ").map((operator) => [operator, rank])));
/** Operators that continue the previous line's expression when they start a line. */
const CONTINUES_LINE = words("|| && ?:");
const NOT_INFIX = words("else in is as instanceof by catch finally while");
const CONSTANTS = new Map([true, false, null].map((value) => [String(value), literal(value)]));

/** Parses a script. Syntax that is not supported becomes an `unknown` node, and errors are returned as `problem`. */
export function parseScript(text: string, dialect: Dialect): Script {
  const { tokens, problem } = tokenize(text, dialect);
  const cursor = new Cursor(tokens, dialect);
  try {
    return { body: parseStatements(cursor), problem };
  } catch (error) {
    if (error instanceof ScriptError) return { body: [], problem: { line: error.line, message: error.message } };
    throw error;
  }
}

function parseStatements(cursor: Cursor): Node[] {
  const body: Node[] = [];
  while (!cursor.done) if (!cursor.accept(";")) body.push(parseStatement(cursor));
  return body;
}

function parseStatement(cursor: Cursor): Node {
  if (!cursor.accept("import") && !cursor.accept("package")) {
    return cursor.nested(() => parseDefinition(cursor) ?? parseCommand(cursor));
  }
  cursor.skipLine();
  return UNREADABLE;
}

/** The inside of `{ a, b -> … }`. */
function parseLambda(cursor: Cursor): Lambda {
  const end = cursor.tokens.findIndex(({ kind, text }) => kind !== "word" && !/^[,:.<>?(]$/.test(text));
  const head = cursor.tokens[end]?.text === "->" ? cursor.tokens.slice(0, end) : undefined;
  if (head) cursor.at = end + 1;
  const parameters = head ? parseParameters(cursor.over(head[0]?.tokens ?? head)) : [{ name: "it" }];
  return { kind: "lambda", parameters, body: parseStatements(cursor) };
}

/** A conditional, loop, `try` or jump, if one is next. */
function parseControl(cursor: Cursor): Node | undefined {
  const keyword = cursor.symbol;
  if (JUMPS.has(keyword)) {
    cursor.next();
    if (cursor.accept("@")) cursor.word();
    const value = cursor.continues && !cursor.sees("else") ? parseExpression(cursor) : undefined;
    return { kind: "jump", keyword, value };
  }
  const parse = CONTROLS.get(keyword);
  if (!parse || cursor.peek(1)?.kind !== "group") return undefined;
  cursor.next();
  return parse(cursor, cursor.group("(") ?? cursor.over());
}

function parseBody(cursor: Cursor): Node {
  const inside = cursor.group("{");
  return { kind: "block", body: inside ? parseStatements(inside) : [parseStatement(cursor)] };
}

function parseIf(cursor: Cursor, head: Cursor): Node {
  const [condition, then] = [parseExpression(head), parseBody(cursor)];
  if (cursor.sees("else", 1)) cursor.accept(";");
  const hasElse = !cursor.sees("->", 1) && cursor.accept("else");
  return { kind: "if", condition, then, otherwise: hasElse ? parseBody(cursor) : undefined };
}

function parseFor(cursor: Cursor, head: Cursor): Node {
  const keyword = head.tokens.findIndex(({ text }) => text === "in");
  const end = keyword >= 0 ? keyword : head.tokens.findIndex(({ text }) => text === ":");
  const names = head.tokens.slice(0, Math.max(end, 0));
  head.at = end + 1;
  const parameters = parseParameters(head.over(names[0]?.tokens ?? names));
  const items = end < 0 ? UNREADABLE : parseExpression(head);
  return { kind: "for", items, body: { kind: "lambda", parameters, body: [parseBody(cursor)] } };
}

function parseTry(cursor: Cursor): Node {
  const body = parseBody(cursor);
  while (cursor.accept("catch")) {
    cursor.group("(");
    cursor.group("{");
  }
  return cursor.accept("finally") ? { kind: "try", body, cleanUp: parseBody(cursor) } : body;
}

function parseWhen(cursor: Cursor, head: Cursor): Node {
  const subject = head.done ? literal(true) : parseExpression(head);
  const inside = cursor.group("{") ?? cursor.over();
  const branches: Branch[] = [];
  while (!inside.done) {
    if (inside.sees("is", 1) || inside.sees("in", 1)) inside.accept("!");
    const isTypeOrRangeTest = inside.accept("is") || inside.accept("in");
    const items = inside.accept("else") ? undefined : parseArguments(inside).args;
    const condition = isTypeOrRangeTest ? UNREADABLE : items && binary("in", subject, { kind: "list", items });
    if (inside.accept("->")) branches.push({ condition, then: parseBody(inside) });
    inside.accept(";");
  }
  return toIfChain(branches);
}

function parseSwitch(cursor: Cursor, head: Cursor): Node {
  const subject = parseExpression(head);
  const inside = cursor.group("{") ?? cursor.over();
  const branches: Branch[] = [];
  const atLabel = (): boolean => inside.sees("case") || inside.sees("default");
  while (!inside.done) {
    const items: Node[] = [];
    let isDefault = false;
    while (atLabel()) {
      if (inside.word() === "case") items.push(parseExpression(inside));
      else isDefault = true;
      inside.next();
    }
    const body: Node[] = [];
    while (!inside.done && !atLabel()) {
      if (!inside.accept("break") && !inside.accept(";")) body.push(parseStatement(inside));
    }
    const condition = isDefault ? undefined : binary("in", subject, { kind: "list", items });
    branches.push({ condition, then: { kind: "block", body } });
  }
  return toIfChain(branches);
}

function toIfChain(branches: readonly Branch[]): Node {
  return branches.reduceRight<Node | undefined>(
    (otherwise, { condition, then }) => condition ? { kind: "if", condition, then, otherwise } : then,
    undefined,
  ) ?? UNREADABLE;
}

/** A variable, function, class or object, if one is next. */
function parseDefinition(cursor: Cursor): Node | undefined {
  const start = cursor.at;
  const hasModifiers = skipModifiers(cursor);
  if (["object", "class", "interface"].some((keyword) => cursor.sees(keyword))) return parseObject(cursor);
  const found = cursor.dialect === "kotlin" ? parseKotlin(cursor) : parseGroovy(cursor, hasModifiers);
  if (!found) cursor.at = start;
  return found ?? (hasModifiers && skipModifiers(cursor) ? UNREADABLE : undefined);
}

function skipModifiers(cursor: Cursor): boolean {
  const start = cursor.at;
  while (true) {
    if (cursor.accept("@")) {
      do cursor.type(); while (cursor.accept(":"));
      if (cursor.continues) cursor.group("(");
    } else if (MODIFIERS.has(cursor.symbol) && cursor.peek(1)?.kind === "word") cursor.next();
    else return cursor.at > start;
  }
}

function parseObject(cursor: Cursor): Node {
  cursor.next();
  const name = cursor.word() ?? "";
  cursor.skipLine("{");
  const body = parseStatements(cursor.group("{") ?? cursor.over());
  // A companion's members are read as its class's own.
  const members = body.flatMap((node) => node.kind === "object" && !node.name ? node.body : node);
  return { kind: "object", name, body: members };
}

function parseKotlin(cursor: Cursor): Node | undefined {
  const { line } = cursor;
  const isFunction = cursor.accept("fun");
  if (!isFunction && !cursor.accept("val") && !cursor.accept("var")) return undefined;
  cursor.typeArguments();
  const parts = isFunction ? undefined : cursor.group("(");
  const path = parts ? [] : cursor.type();
  const name = path.at(-1) ?? "";
  const head = isFunction ? cursor.group("(") : undefined;
  if (cursor.accept(":")) skipKotlinType(cursor);
  if (head) return parseFunction(cursor, name, head, path.length > 1);
  const names = parts ? parseParameters(parts).map(({ name }) => name) : [name];
  if (cursor.accept("by")) return { kind: "variable", names, delegate: parseExpression(cursor), line };
  const getter = cursor.sees("(", 1) && cursor.accept("get") ? cursor.group("(") : undefined;
  if (getter) return { ...parseFunction(cursor, name, getter, path.length > 1), isGetter: true };
  return { kind: "variable", names, value: cursor.accept("=") ? parseExpression(cursor) : undefined, line };
}

function skipKotlinType(cursor: Cursor): void {
  do cursor.type(); while (cursor.group("(") || cursor.accept("->"));
}

function parseGroovy(cursor: Cursor, hasModifiers: boolean): Node | undefined {
  const { line } = cursor;
  const hasKeyword = cursor.accept("def") || cursor.accept("var") || hasModifiers;
  const afterKeyword = cursor.at;
  const hasType = TYPE_NAME.test(cursor.type().at(-1) ?? "") && cursor.continues && cursor.peek()?.kind === "word";
  if (!hasType) cursor.at = afterKeyword;
  if (!hasType && !hasKeyword) return undefined;
  const parts = cursor.group("(");
  const names = parts ? parseParameters(parts).map(({ name }) => name) : [cursor.word() ?? ""];
  const head = cursor.continues ? cursor.group("(") : undefined;
  if (head) {
    cursor.skipLine("{");
    return parseFunction(cursor, names[0], head, false);
  }
  if (cursor.accept("=")) return { kind: "variable", names, value: parseCommand(cursor), line };
  return hasKeyword || !cursor.continues ? { kind: "variable", names, line } : undefined;
}

function parseFunction(cursor: Cursor, name: string, head: Cursor, isExtension: boolean): FunctionNode {
  const body = cursor.accept("=") ? [parseExpression(cursor)] : parseStatements(cursor.group("{") ?? cursor.over());
  return { kind: "function", name, lambda: { kind: "lambda", parameters: parseParameters(head), body, isExtension } };
}

/** Parameters in either language: `String a = "x"` or `vararg a: String`. */
function parseParameters(cursor: Cursor): Parameter[] {
  const parameters: Parameter[] = [];
  while (!cursor.done) {
    let name = "";
    let fallback: Node | undefined;
    let isVariadic = false;
    while (!cursor.done && !cursor.accept(",")) {
      if (cursor.accept(":")) skipKotlinType(cursor);
      else if (cursor.accept("=")) fallback = parseExpression(cursor);
      else if (cursor.accept("vararg") || cursor.accept("..")) isVariadic = true;
      else if (cursor.typeArguments() === undefined) name = cursor.next()?.text ?? "";
    }
    parameters.push({ name, fallback, isVariadic });
  }
  return parameters;
}

/** An expression, with assignments and Groovy's calls without parentheses. */
function parseCommand(cursor: Cursor): Node {
  const { line } = cursor;
  let node = parseExpression(cursor);
  const assign = (value: Node): Node => ({ kind: "assign", target: node, value, line });
  if (cursor.accept("=")) return assign(cursor.nested(() => parseCommand(cursor)));
  if (cursor.accept("+=")) return assign(binary("+", node, parseExpression(cursor)));
  if (cursor.accept("-=")) return assign(binary("-", node, parseExpression(cursor)));
  while (cursor.dialect === "groovy" && startsArgument(cursor)) {
    // `id "a" version "1"` is `id("a").version("1")`.
    if (node.kind === "call") node = member(node, cursor.word() ?? "");
    if (startsArgument(cursor) || cursor.sees("(")) node = { ...call(node, [], line), ...parseArguments(cursor) };
  }
  return node;
}

function startsArgument(cursor: Cursor): boolean {
  const token = cursor.peek();
  if (!token || !cursor.continues) return false;
  return token.kind === "string" || token.kind === "number" || (token.kind === "word" && !NOT_INFIX.has(token.text));
}

function parseExpression(cursor: Cursor): Node {
  return cursor.nested(() => {
    const condition = parseBinary(cursor, 0);
    if (cursor.dialect !== "groovy" || !cursor.accept("?")) return condition;
    const then = parseExpression(cursor);
    cursor.accept(":");
    return { kind: "if", condition, then, otherwise: parseExpression(cursor) };
  });
}

function parseBinary(cursor: Cursor, lowest: number): Node {
  let left = parseUnary(cursor);
  for (let token = cursor.peek(); token; token = cursor.peek()) {
    if (token.startsLine && !CONTINUES_LINE.has(token.text)) break;
    const isInfix = cursor.dialect === "kotlin" && token.kind === "word" && !NOT_INFIX.has(token.text);
    const isNegated = token.text === "!" && (cursor.sees("in", 1) || cursor.sees("is", 1));
    const rank = PRECEDENCE.get(isInfix ? "infix" : isNegated ? "in" : token.text);
    if (rank === undefined || rank < lowest) break;
    cursor.next();
    const operator = isNegated ? `!${cursor.word()}` : token.text;
    // Groovy's `?:` binds more loosely than Kotlin's.
    const right = operator === "?:" && cursor.dialect === "groovy"
      ? parseExpression(cursor)
      : parseBinary(cursor, rank + 1);
    const isMethod = isInfix && operator !== "to";
    left = isMethod ? call(member(left, operator), [right], token.line) : binary(operator, left, right);
  }
  return left;
}

function parseUnary(cursor: Cursor): Node {
  const operand = (): Node => cursor.nested(() => parseUnary(cursor));
  if (cursor.accept("!")) return { kind: "if", condition: operand(), then: literal(false), otherwise: literal(true) };
  if (cursor.accept("!!") || cursor.accept("*") || cursor.accept("new")) return operand();
  if (cursor.accept("-") || cursor.accept("+") || cursor.accept("~")) return binary("sign", UNREADABLE, operand());
  return parseSuffixes(cursor, parsePrimary(cursor));
}

function parseSuffixes(cursor: Cursor, start: Node): Node {
  for (let node = start;;) {
    const { line } = cursor;
    if (cursor.accept(".") || cursor.accept("?.") || cursor.accept("::") || cursor.accept("*.")) {
      const name = cursor.word();
      node = { kind: "member", target: node, key: name === undefined ? parsePrimary(cursor) : literal(name) };
    } else if (cursor.sees("{") && (cursor.continues || node.kind === "name" || node.kind === "call")) {
      const block = parsePrimary(cursor);
      node = node.kind === "call" ? { ...node, args: [...node.args, block] } : call(node, [block], line);
    } else if (!cursor.continues) return node;
    else if (cursor.accept("as")) {
      cursor.accept("?");
      cursor.type();
    } else if (cursor.sees("[")) {
      node = { kind: "member", target: node, key: parseExpression(cursor.group("[") ?? cursor) };
    } else if (cursor.accept("++") || cursor.accept("--")) {
      node = { kind: "assign", target: node, value: UNREADABLE, line };
    } else if (!cursor.accept("!!")) {
      const type = cursor.typeArguments();
      const inside = cursor.group("(");
      if (!inside && type === undefined) return node;
      node = { kind: "call", callee: node, ...parseArguments(inside ?? cursor.over()), type, line };
    }
  }
}

function parsePrimary(cursor: Cursor): Node {
  const control = parseControl(cursor);
  if (control) return control;
  const token = cursor.next();
  const inside = cursor.over(token?.tokens);
  switch (token?.kind) {
    case "word":
      return CONSTANTS.get(token.text) ?? { kind: "name", name: token.text };
    case "number":
      // A version such as 1.10 must keep its zero.
      return literal(/^(?:0|[1-9]\d{0,14})$/.test(token.text) ? Number(token.text) : token.text);
    case "string":
      return parseString(token, cursor);
    case "group":
      if (token.text === "{") return parseLambda(inside);
      return token.text === "[" ? parseCollection(inside) : parseParenthesis(inside, cursor);
    default:
      return UNREADABLE;
  }
}

function parseParenthesis(inside: Cursor, outside: Cursor): Node {
  const isCast = inside.dialect === "groovy" && inside.tokens.length === 1 && /^[A-Z][a-z]/.test(inside.tokens[0].text);
  if (isCast && startsArgument(outside)) return outside.nested(() => parseUnary(outside));
  return parseCommand(inside);
}

function parseString({ parts = [] }: Token, cursor: Cursor): Node {
  const nodes = parts.map((part): Node =>
    typeof part === "string" ? literal(part) : { kind: "block", body: parseStatements(cursor.over(part)) }
  );
  return nodes.length === 1 ? nodes[0] : { kind: "template", parts: nodes };
}

function parseCollection(cursor: Cursor): Node {
  if (cursor.sees(":")) return { kind: "map", entries: [] };
  const { args, named } = parseArguments(cursor);
  return named.length > 0 ? { kind: "map", entries: named } : { kind: "list", items: args };
}

/** Comma-separated arguments, some of them `name: value` or, in Kotlin, `name = value`. */
function parseArguments(cursor: Cursor): Pick<CallNode, "args" | "named"> {
  const args: Node[] = [];
  const named: Entry[] = [];
  while (!cursor.done) {
    if (cursor.sees(cursor.dialect === "groovy" ? ":" : "=", 1)) {
      const word = cursor.word();
      const key = word === undefined ? parsePrimary(cursor) : literal(word);
      cursor.next();
      named.push([key, parseExpression(cursor)]);
    } else args.push(parseExpression(cursor));
    if (!cursor.accept(",")) break;
  }
  return { args, named };
}

export function literal(value: string | number | boolean | null): Node {
  return { kind: "literal", value };
}

export function member(target: Node, name: string): Node {
  return { kind: "member", target, key: literal(name) };
}

function binary(operator: string, left: Node, right: Node): Node {
  return { kind: "binary", operator, left, right };
}

function call(callee: Node, args: readonly Node[], line: number): CallNode {
  return { kind: "call", callee, args, named: [], line };
}
