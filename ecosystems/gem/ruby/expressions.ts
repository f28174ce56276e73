import { Cursor } from "./cursor.ts";
import { block, compound, parameters, statements } from "./statements.ts";
import { type Block, type Call, NIL, type Node, type Token, UNKNOWN } from "./syntax.ts";

const PRECEDENCE = new Map(
  [".. ...", "||", "&&", "<=> == === != =~ !~", "< <= > >=", "| ^", "&", "<< >>", "+ -", "* / %", "**"]
    .flatMap((marks, level) => marks.split(" ").map((mark) => [mark, level] as const)),
);
const ASSIGNMENT = /^(?:\|\||&&|<<|[-+*/|&])?=$/;
const CONSTANTS = new Map([["nil", null], ["true", true], ["false", false]]);
const RESERVED = new Set("if unless while until do end then else elsif when in and or rescue ensure".split(" "));

/** `takesDo` is false where a `do` belongs to something further out, as in `group name do`. */
export function expression(cursor: Cursor, takesDo = true): Node {
  return cursor.nested(() => {
    const left = binary(cursor, 0, takesDo);
    if (!cursor.accept("?")) return left;
    cursor.skipNewlines();
    const yes = expression(cursor, takesDo);
    cursor.skipNewlines();
    if (!cursor.accept(":")) throw cursor.unexpected();
    cursor.skipNewlines();
    return { type: "if", condition: left, yes, no: expression(cursor, takesDo) };
  });
}

export function binaryCall(receiver: Node, name: string, argument: Node, line: number): Call {
  return { type: "call", receiver, name, args: [argument], line };
}

function combine(left: Node, mark: string, right: Node, line: number): Node {
  if (mark === "||" || mark === "&&") return { type: mark === "||" ? "or" : "and", left, right };
  return binaryCall(left, mark, right, line);
}

function binary(cursor: Cursor, floor: number, takesDo: boolean): Node {
  let left = operand(cursor, takesDo);
  if (ASSIGNMENT.test(cursor.symbol)) return assignment(cursor, left, takesDo);
  while ((PRECEDENCE.get(cursor.symbol) ?? -1) >= floor) {
    const { text, line } = cursor.next();
    cursor.skipNewlines();
    const isEndless = text.startsWith("..") && /^[\])]$/.test(cursor.symbol);
    left = combine(left, text, isEndless ? NIL : binary(cursor, PRECEDENCE.get(text)! + 1, takesDo), line);
  }
  return left;
}

export function assignment(cursor: Cursor, target: Node, takesDo = true): Node {
  const { text, line } = cursor.next();
  cursor.skipNewlines();
  const value = expression(cursor, takesDo);
  return { type: "assign", target, value: text === "=" ? value : combine(target, text.slice(0, -1), value, line) };
}

/** A value with the calls and indexes that follow it. */
export function operand(cursor: Cursor, takesDo = true): Node {
  let node = cursor.nested(() => primary(cursor, takesDo));
  for (;;) {
    const token = cursor.peek();
    if (cursor.symbol === "[" && !token.spaced) {
      node = {
        type: "call",
        receiver: node,
        name: "[]",
        args: bracketed(cursor, cursor.next(), "]"),
        line: token.line,
      };
    } else if (cursor.accept(".") || cursor.accept("&.") || cursor.accept("::")) {
      cursor.skipNewlines();
      const name = cursor.symbol === "(" ? { ...token, text: "call" } : cursor.next();
      if (token.text !== "::" || !isConstant(name, cursor)) node = call(cursor, node, name, takesDo);
      else if (node.type === "constant") node = { type: "constant", path: `${node.path}::${name.text}` };
      else node = binaryCall(node, "const_get", { type: "literal", value: name.text }, name.line);
    } else return node;
  }
}

function primary(cursor: Cursor, takesDo: boolean): Node {
  const token = cursor.next();
  switch (token.kind) {
    case "string": {
      const items = [text(cursor, token)];
      while (cursor.peek().kind === "string") items.push(text(cursor, cursor.next()));
      return items.length > 1 ? { type: "template", items } : items[0];
    }
    case "words":
      return { type: "call", receiver: text(cursor, token), name: "split", args: [], line: token.line };
    case "regexp":
      return token.parts ? UNKNOWN : { type: "regexp", source: token.text };
    case "number":
      return { type: "literal", value: /^\d+$/.test(token.text) ? Number(token.text) : token.text };
    case "opaque":
      return UNKNOWN;
    case "word":
      return word(cursor, token, takesDo);
    case "mark":
      return marked(cursor, token, takesDo);
    default:
      throw cursor.unexpected(token);
  }
}

function text(cursor: Cursor, token: Token): Node {
  if (!token.parts) return { type: "literal", value: token.text };
  const items = token.parts.map((part): Node =>
    typeof part === "string" ? { type: "literal", value: part } : statements(new Cursor(part, cursor.depth))
  );
  return { type: "template", items };
}

function word(cursor: Cursor, token: Token, takesDo: boolean): Node {
  const { text, line } = token;
  if (CONSTANTS.has(text)) return { type: "literal", value: CONSTANTS.get(text) };
  if (text === "not") return { type: "call", receiver: expression(cursor, takesDo), name: "!", args: [], line };
  if (text === "return" || text === "next" || text === "break") {
    const hasValue = !cursor.atLineEnd && !RESERVED.has(cursor.symbol) && cursor.symbol !== "}";
    const items = hasValue ? listOf(cursor) : [NIL];
    return { type: "jump", value: items.length === 1 ? items[0] : { type: "list", items } };
  }
  const construct = compound(cursor, token);
  if (construct) return construct;
  if (RESERVED.has(text)) throw cursor.unexpected(token);
  if (/^[@$]/.test(text)) return { type: "call", name: text, args: [], line };
  if (isConstant(token, cursor)) return { type: "constant", path: text };
  return call(cursor, undefined, token, takesDo);
}

/** A capitalised name is a method's where arguments follow, as in `Array(list)`. */
function isConstant({ text }: Token, cursor: Cursor): boolean {
  const { kind } = cursor.peek();
  return /^[A-Z]/.test(text) && cursor.symbol !== "(" && !["string", "regexp", "label"].includes(kind);
}

function marked(cursor: Cursor, token: Token, takesDo: boolean): Node {
  switch (token.text) {
    case "(": {
      const inner = statements(cursor);
      cursor.close(")", token);
      return inner;
    }
    case "[":
      return { type: "list", items: bracketed(cursor, token, "]") };
    case "{":
      return bracketed(cursor, token, "}")[0] ?? { type: "hash", pairs: [] };
    case "->":
      return { type: "lambda", block: block(cursor, parameters(cursor)) };
    case "::":
      return operand(cursor, takesDo);
    case "*":
      return { type: "splat", value: operand(cursor, takesDo) };
    case "!":
    case "-":
    case "+":
    case "&": {
      const name = token.text === "!" ? "!" : `${token.text}@`;
      return { type: "call", receiver: operand(cursor, takesDo), name, args: [], line: token.line };
    }
    default:
      throw cursor.unexpected(token);
  }
}

function call(cursor: Cursor, receiver: Node | undefined, token: Token, takesDo: boolean): Call {
  const { text: name, line } = token;
  const hasParentheses = cursor.symbol === "(" && !cursor.peek().spaced;
  const args = hasParentheses ? bracketed(cursor, cursor.next(), ")") : startsArgument(cursor) ? listOf(cursor) : [];
  if (cursor.symbol === "{" || (takesDo && cursor.symbol === "do")) {
    return { type: "call", receiver, name, args, block: block(cursor), line };
  }
  const last = args.at(-1);
  if (last?.type !== "call" || last.name !== "&@") return { type: "call", receiver, name, args, line };
  return { type: "call", receiver, name, args: args.slice(0, -1), block: symbolBlock(last), line };
}

/** `&:strip` as `{ |it| it.strip }`. */
function symbolBlock({ receiver, line }: Call): Block {
  if (receiver?.type !== "literal") return { parameters: [], body: UNKNOWN };
  const it: Node = { type: "call", name: "it", args: [], line };
  return { parameters: [], body: { type: "call", receiver: it, name: String(receiver.value), args: [], line } };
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
  const items = listOf(cursor, closer);
  cursor.close(closer, opener);
  return items;
}

/** Values between commas. Pairs among them are gathered into a final hash. */
export function listOf(cursor: Cursor, closer?: string): Node[] {
  const items: Node[] = [];
  const pairs: [Node | undefined, Node][] = [];
  const value = (): Node => {
    cursor.skipNewlines();
    return expression(cursor, closer !== undefined);
  };
  while (cursor.symbol !== closer && cursor.peek().kind !== "end") {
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
