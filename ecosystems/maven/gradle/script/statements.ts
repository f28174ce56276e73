import { Cursor, TooComplex } from "./cursor.ts";
import { parseDefinition, parseParameters } from "./definitions.ts";
import { parseArguments, parseCommand, parseExpression } from "./expressions.ts";
import { type Dialect, type Problem, tokenize } from "./lexer.ts";
import { binary, type Lambda, literal, type Node, UNREADABLE } from "./syntax.ts";

export interface Script {
  readonly body: readonly Node[];
  readonly problem?: Problem;
}

interface Branch {
  /** Absent for `else` and `default`. */
  readonly condition?: Node;
  readonly then: Node;
}

const JUMPS = new Set(["return", "break", "continue", "throw"]);

/** Reads a script. Never throws: what cannot be understood becomes an unknown value. */
export function parseScript(text: string, dialect: Dialect): Script {
  const { tokens, problem } = tokenize(text, dialect);
  const cursor = new Cursor(tokens, dialect);
  try {
    return { body: parseStatements(cursor), problem };
  } catch (error) {
    if (error instanceof TooComplex) return { body: [], problem: { line: cursor.line, message: error.message } };
    throw error;
  }
}

export function parseStatements(cursor: Cursor): Node[] {
  const body: Node[] = [];
  while (!cursor.done) if (!cursor.eat(";")) body.push(parseStatement(cursor));
  return body;
}

function parseStatement(cursor: Cursor): Node {
  if (!cursor.eat("import") && !cursor.eat("package")) {
    return cursor.nested(() => parseDefinition(cursor) ?? parseCommand(cursor));
  }
  cursor.skipLine();
  return UNREADABLE;
}

/** The inside of `{ a, b -> … }`. */
export function parseLambda(cursor: Cursor): Lambda {
  const end = cursor.tokens.findIndex(({ kind, text }) => kind !== "word" && !/^[,:.<>?(]$/.test(text));
  const head = cursor.tokens[end]?.text === "->" ? cursor.tokens.slice(0, end) : undefined;
  if (head) cursor.at = end + 1;
  const parameters = head ? parseParameters(cursor.over(head[0]?.tokens ?? head)) : [{ name: "it" }];
  return { kind: "lambda", parameters, body: parseStatements(cursor) };
}

/** A conditional, loop, `try` or jump, if one is next. */
export function parseControl(cursor: Cursor): Node | undefined {
  const keyword = cursor.peek()?.text ?? "";
  if (JUMPS.has(keyword)) {
    cursor.next();
    if (cursor.eat("@")) cursor.word();
    return {
      kind: "jump",
      keyword,
      value: cursor.continues && !cursor.sees("else") ? parseExpression(cursor) : undefined,
    };
  }
  const parse = CONTROLS.get(keyword);
  if (!parse || cursor.peek(1)?.kind !== "group") return undefined;
  cursor.next();
  return parse(cursor, cursor.group("(") ?? cursor.over([]));
}

const CONTROLS = new Map<string, (cursor: Cursor, head: Cursor) => Node>([
  ["if", parseIf],
  ["for", parseFor],
  ["while", (cursor) => ({ kind: "if", condition: UNREADABLE, then: parseBody(cursor) })],
  ["try", parseTry],
  ["when", parseWhen],
  ["switch", parseSwitch],
]);

function parseBody(cursor: Cursor): Node {
  const inside = cursor.group("{");
  return { kind: "block", body: inside ? parseStatements(inside) : [parseStatement(cursor)] };
}

function parseIf(cursor: Cursor, head: Cursor): Node {
  const [condition, then] = [parseExpression(head), parseBody(cursor)];
  if (cursor.sees("else", 1)) cursor.eat(";");
  const hasElse = !cursor.sees("->", 1) && cursor.eat("else");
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
  while (cursor.eat("catch")) {
    cursor.group("(");
    cursor.group("{");
  }
  return cursor.eat("finally") ? { kind: "try", body, cleanUp: parseBody(cursor) } : body;
}

function parseWhen(cursor: Cursor, head: Cursor): Node {
  const subject = head.done ? literal(true) : parseExpression(head);
  const inside = cursor.group("{") ?? cursor.over([]);
  const branches: Branch[] = [];
  while (!inside.done) {
    if (inside.sees("is", 1) || inside.sees("in", 1)) inside.eat("!");
    const isTypeOrRangeTest = inside.eat("is") || inside.eat("in");
    const items = inside.eat("else") ? undefined : parseArguments(inside).args;
    const condition = isTypeOrRangeTest ? UNREADABLE : items && binary("in", subject, { kind: "list", items });
    if (inside.eat("->")) branches.push({ condition, then: parseBody(inside) });
    inside.eat(";");
  }
  return chain(branches);
}

function parseSwitch(cursor: Cursor, head: Cursor): Node {
  const subject = parseExpression(head);
  const inside = cursor.group("{") ?? cursor.over([]);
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
    while (!inside.done && !atLabel()) if (!inside.eat("break") && !inside.eat(";")) body.push(parseStatement(inside));
    const condition = isDefault ? undefined : binary("in", subject, { kind: "list", items });
    branches.push({ condition, then: { kind: "block", body } });
  }
  return chain(branches);
}

function chain(branches: readonly Branch[]): Node {
  return branches.reduceRight<Node | undefined>(
    (otherwise, { condition, then }) => condition ? { kind: "if", condition, then, otherwise } : then,
    undefined,
  ) ?? UNREADABLE;
}
