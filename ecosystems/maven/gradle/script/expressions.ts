import type { Cursor } from "./cursor.ts";
import type { Token } from "./lexer.ts";
import { parseControl, parseLambda, parseStatements } from "./statements.ts";
import { binary, type CallNode, type Entry, literal, member, type Node, UNREADABLE } from "./syntax.ts";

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
const LEADS_A_LINE = new Set(["||", "&&", "?:"]);
const NOT_INFIX = new Set(["else", "in", "is", "as", "instanceof", "by", "catch", "finally", "while"]);
const CONSTANTS = new Map([["true", true], ["false", false], ["null", null]]);

/** An expression, with assignments and Groovy's calls without parentheses. */
export function parseCommand(cursor: Cursor): Node {
  const { line } = cursor;
  let node = parseExpression(cursor);
  if (cursor.eat("=")) return { kind: "assign", target: node, value: cursor.nested(() => parseCommand(cursor)), line };
  if (cursor.sees("+=") || cursor.sees("-=")) {
    const operator = cursor.next()?.text[0] ?? "";
    return { kind: "assign", target: node, value: binary(operator, node, parseExpression(cursor)), line };
  }
  while (cursor.dialect === "groovy" && startsArgument(cursor)) {
    // `id "a" version "1"` is `id("a").version("1")`.
    if (node.kind === "call") node = member(node, cursor.word() ?? "");
    if (startsArgument(cursor) || cursor.sees("(")) {
      node = { kind: "call", callee: node, ...parseArguments(cursor), line };
    }
  }
  return node;
}

function startsArgument(cursor: Cursor): boolean {
  const token = cursor.peek();
  if (!token || !cursor.continues) return false;
  return token.kind === "string" || token.kind === "number" || (token.kind === "word" && !NOT_INFIX.has(token.text));
}

export function parseExpression(cursor: Cursor): Node {
  return cursor.nested(() => {
    const condition = parseBinary(cursor, 0);
    if (cursor.dialect !== "groovy" || !cursor.eat("?")) return condition;
    const then = parseExpression(cursor);
    cursor.eat(":");
    return { kind: "if", condition, then, otherwise: parseExpression(cursor) };
  });
}

function parseBinary(cursor: Cursor, lowest: number): Node {
  let left = parseUnary(cursor);
  for (let token = cursor.peek(); token; token = cursor.peek()) {
    if (token.startsLine && !LEADS_A_LINE.has(token.text)) break;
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
    left = isInfix && operator !== "to"
      ? { kind: "call", callee: member(left, operator), args: [right], named: [], line: token.line }
      : binary(operator, left, right);
  }
  return left;
}

function parseUnary(cursor: Cursor): Node {
  const operand = (): Node => cursor.nested(() => parseUnary(cursor));
  if (cursor.eat("!")) return { kind: "if", condition: operand(), then: literal(false), otherwise: literal(true) };
  if (cursor.eat("!!") || cursor.eat("*") || cursor.eat("new")) return operand();
  if (cursor.eat("-") || cursor.eat("+") || cursor.eat("~")) return binary("sign", UNREADABLE, operand());
  return parseSuffixes(cursor, parsePrimary(cursor));
}

function parseSuffixes(cursor: Cursor, start: Node): Node {
  for (let node = start;;) {
    const { line } = cursor;
    if (cursor.eat(".") || cursor.eat("?.") || cursor.eat("::") || cursor.eat("*.")) {
      const name = cursor.word();
      node = { kind: "member", target: node, key: name === undefined ? parsePrimary(cursor) : literal(name) };
    } else if (cursor.sees("{") && (cursor.continues || node.kind === "name" || node.kind === "call")) {
      const block = parsePrimary(cursor);
      node = node.kind === "call"
        ? { ...node, args: [...node.args, block] }
        : { kind: "call", callee: node, args: [block], named: [], line };
    } else if (!cursor.continues) return node;
    else if (cursor.eat("as")) {
      cursor.eat("?");
      cursor.type();
    } else if (cursor.sees("[")) {
      node = { kind: "member", target: node, key: parseExpression(cursor.group("[") ?? cursor) };
    } else if (cursor.eat("++") || cursor.eat("--")) node = { kind: "assign", target: node, value: UNREADABLE, line };
    else if (!cursor.eat("!!")) {
      const type = cursor.typeArguments();
      const inside = cursor.group("(");
      if (!inside && type === undefined) return node;
      node = { kind: "call", callee: node, ...parseArguments(inside ?? cursor.over([])), type, line };
    }
  }
}

function parsePrimary(cursor: Cursor): Node {
  const control = parseControl(cursor);
  if (control) return control;
  const token = cursor.next();
  const inside = cursor.over(token?.tokens ?? []);
  switch (token?.kind) {
    case "word":
      return CONSTANTS.has(token.text)
        ? literal(CONSTANTS.get(token.text) ?? null)
        : { kind: "name", name: token.text };
    case "number":
      // A version such as 1.10 must keep its zero.
      return literal(/^(?:0|[1-9]\d{0,14})$/.test(token.text) ? Number(token.text) : token.text);
    case "string":
      return parseString(token, cursor);
    case "group":
      return token.text === "{"
        ? parseLambda(inside)
        : token.text === "["
        ? parseCollection(inside)
        : parseParenthesis(inside, cursor);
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
export function parseArguments(cursor: Cursor): Pick<CallNode, "args" | "named"> {
  const args: Node[] = [];
  const named: Entry[] = [];
  while (!cursor.done) {
    if (cursor.sees(cursor.dialect === "groovy" ? ":" : "=", 1)) {
      const word = cursor.word();
      const key = word === undefined ? parsePrimary(cursor) : literal(word);
      cursor.next();
      named.push([key, parseExpression(cursor)]);
    } else args.push(parseExpression(cursor));
    if (!cursor.eat(",")) break;
  }
  return { args, named };
}
