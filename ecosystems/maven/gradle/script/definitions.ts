import type { Cursor } from "./cursor.ts";
import { parseCommand, parseExpression } from "./expressions.ts";
import { parseStatements } from "./statements.ts";
import { type FunctionNode, type Node, type Parameter, UNREADABLE } from "./syntax.ts";

const MODIFIERS = new Set(
  "abstract companion const data enum final infix inline internal lateinit open operator override private protected public sealed static"
    .split(" "),
);
const TYPE_NAME = /^(?:[A-Z]|(?:boolean|int|long|double|void)$)/;

/** A variable, function, class or object, if one is next. */
export function parseDefinition(cursor: Cursor): Node | undefined {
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
    if (cursor.eat("@")) {
      do cursor.type(); while (cursor.eat(":"));
      if (cursor.continues) cursor.group("(");
    } else if (MODIFIERS.has(cursor.peek()?.text ?? "") && cursor.peek(1)?.kind === "word") cursor.next();
    else return cursor.at > start;
  }
}

function parseObject(cursor: Cursor): Node {
  cursor.next();
  const name = cursor.word() ?? "";
  while (cursor.continues && !cursor.sees("{")) cursor.next();
  const body = parseStatements(cursor.group("{") ?? cursor.over([]));
  // A companion's members are read as its class's own.
  return {
    kind: "object",
    name,
    body: body.flatMap((node) => node.kind === "object" && !node.name ? node.body : node),
  };
}

function parseKotlin(cursor: Cursor): Node | undefined {
  const { line } = cursor;
  const isFunction = cursor.eat("fun");
  if (!isFunction && !cursor.eat("val") && !cursor.eat("var")) return undefined;
  cursor.typeArguments();
  const parts = isFunction ? undefined : cursor.group("(");
  const path = parts ? [] : cursor.type();
  const name = path.at(-1) ?? "";
  const head = isFunction ? cursor.group("(") : undefined;
  if (cursor.eat(":")) skipKotlinType(cursor);
  if (head) return parseFunction(cursor, name, head, path.length > 1);
  const names = parts ? parseParameters(parts).map(({ name }) => name) : [name];
  if (cursor.eat("by")) return { kind: "variable", names, delegate: parseExpression(cursor), line };
  const getter = cursor.sees("(", 1) && cursor.eat("get") ? cursor.group("(") : undefined;
  if (getter) return { ...parseFunction(cursor, name, getter, path.length > 1), isGetter: true };
  return { kind: "variable", names, value: cursor.eat("=") ? parseExpression(cursor) : undefined, line };
}

function skipKotlinType(cursor: Cursor): void {
  do cursor.type(); while (cursor.group("(") || cursor.eat("->"));
}

function parseGroovy(cursor: Cursor, hasModifiers: boolean): Node | undefined {
  const { line } = cursor;
  const hasKeyword = cursor.eat("def") || cursor.eat("var") || hasModifiers;
  const afterKeyword = cursor.at;
  const hasType = TYPE_NAME.test(cursor.type().at(-1) ?? "") && cursor.continues && cursor.peek()?.kind === "word";
  if (!hasType) cursor.at = afterKeyword;
  if (!hasType && !hasKeyword) return undefined;
  const parts = cursor.group("(");
  const names = parts ? parseParameters(parts).map(({ name }) => name) : [cursor.word() ?? ""];
  const head = cursor.continues ? cursor.group("(") : undefined;
  if (head) {
    while (cursor.continues && !cursor.sees("{")) cursor.next();
    return parseFunction(cursor, names[0], head, false);
  }
  if (cursor.eat("=")) return { kind: "variable", names, value: parseCommand(cursor), line };
  return hasKeyword || !cursor.continues ? { kind: "variable", names, line } : undefined;
}

function parseFunction(cursor: Cursor, name: string, head: Cursor, isExtension: boolean): FunctionNode {
  const body = cursor.eat("=") ? [parseExpression(cursor)] : parseStatements(cursor.group("{") ?? cursor.over([]));
  return { kind: "function", name, lambda: { kind: "lambda", parameters: parseParameters(head), body, isExtension } };
}

/** Parameters as either language writes them: `String a = "x"` or `vararg a: String`. */
export function parseParameters(cursor: Cursor): Parameter[] {
  const parameters: Parameter[] = [];
  while (!cursor.done) {
    let name = "";
    let fallback: Node | undefined;
    let isVariadic = false;
    while (!cursor.done && !cursor.eat(",")) {
      if (cursor.eat(":")) skipKotlinType(cursor);
      else if (cursor.eat("=")) fallback = parseExpression(cursor);
      else if (cursor.eat("vararg") || cursor.eat("..")) isVariadic = true;
      else if (cursor.typeArguments() === undefined) name = cursor.next()?.text ?? "";
    }
    parameters.push({ name, fallback, isVariadic });
  }
  return parameters;
}
