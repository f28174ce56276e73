import { posix } from "node:path";
import { anyTrue, type Truth, UNKNOWN } from "../../../kit.ts";
import { MAX_NAME_PARTS } from "./limits.ts";
import {
  asLiteral,
  asText,
  type Dict,
  iterate,
  joinValues,
  makeList,
  mapAlternatives,
  toValue,
  type Value,
  withHints,
} from "./values.ts";

/** Python's `os.path.join`: an absolute part discards the parts before it. */
export function joinPaths(parts: readonly string[]): string {
  return posix.join(...parts.slice(Math.max(parts.findLastIndex((part) => part.startsWith("/")), 0)));
}

export function attribute(of: Value, name: string): Value {
  if (of.kind === "content") return withHints(of, [toValue(name)]);
  if (of.kind === "import" && !of.args && of.parts.length < MAX_NAME_PARTS) {
    return { ...of, parts: [...of.parts, name] };
  }
  if (of.kind !== "text") return UNKNOWN;
  if (name === "parents") return makeList([1, 2, 3].map((up) => toValue(posix.join(of.text, "../".repeat(up), "."))));
  return name === "parent" ? toValue(posix.dirname(of.text)) : UNKNOWN;
}

export function index(of: Value, at: Value): Value {
  const key = asLiteral(at);
  if (of.kind === "content") return withHints(of, [at]);
  if (of.kind === "dict" && typeof key === "string") {
    return of.entries.get(key) ?? (of.rest ? attribute(of.rest, key) : UNKNOWN);
  }
  if (typeof key !== "number") return UNKNOWN;
  if (of.kind === "import" && key === 0 && of.parts.join(".") === "sys.argv") return toValue("setup.py");
  if (of.kind === "text") return toValue(of.text.at(key));
  return of.kind === "list" && !of.isInexact ? of.items.at(key) ?? UNKNOWN : UNKNOWN;
}

export function slice(of: Value, from: Value | undefined, to: Value | undefined): Value {
  if (of.kind === "content") return of;
  const [start, end] = [from ? asLiteral(from) : 0, to ? asLiteral(to) : Infinity];
  if (typeof start !== "number" || typeof end !== "number") return UNKNOWN;
  if (of.kind === "text") return toValue(of.text.slice(start, end));
  return of.kind === "list" && (!of.isInexact || (!from && !to))
    ? makeList(of.items.slice(start, end), of.isInexact)
    : UNKNOWN;
}

/**
 * Fills a format string. `pattern` matches a placeholder and captures its key or position. The result is unknown if
 * `unsupported` matches the remaining text.
 */
export function fill(
  template: string,
  pattern: RegExp,
  unsupported: RegExp,
  args: readonly Value[],
  named: Value,
): Value {
  let position = 0;
  const parts = template.split(pattern).map((part: string | undefined, i): Value => {
    if (i % 2 === 0) return unsupported.test(part ?? "") ? UNKNOWN : toValue(part);
    if (part && !/^\d+$/.test(part)) return index(named, toValue(part));
    return args[part ? Number(part) : position++] ?? UNKNOWN;
  });
  return joinValues(parts, "");
}

/** Records that a dictionary has more keys. They can be looked up only if they all come from one file or module. */
export function addRest(dict: Dict, rest: Value): void {
  const isSameFile = dict.rest?.kind === "content" && rest.kind === "content" && dict.rest.path === rest.path;
  if (!isSameFile) dict.rest = dict.rest || (rest.kind !== "content" && rest.kind !== "import") ? UNKNOWN : rest;
}

/** Copies in another dictionary's entries, or a list of pairs. */
export function merge(
  into: Dict,
  from: Value,
  set = (key: string, value: Value): unknown => into.entries.set(key, value),
): void {
  if (from.kind === "dict") {
    for (const [key, value] of [...from.entries]) set(key, value);
    if (from.rest) addRest(into, from.rest);
    return;
  }
  for (const pair of iterate(from).items) {
    const [key, value = UNKNOWN] = pair.kind === "list" ? pair.items : [UNKNOWN, pair];
    if (key?.kind === "text") set(key.text, value);
    else addRest(into, value);
  }
}

function compare(operator: string, left: Value, right: Value): Truth {
  const [a, b] = [asLiteral(left), asLiteral(right)];
  if (a === undefined) return operator === "is" && left.kind === "list" && b === null ? false : undefined;
  if (operator === "in") {
    if (right.kind === "text") return right.text.includes(String(a));
    const items = right.kind === "list" && !right.isInexact ? right.items.map(asLiteral) : [undefined];
    return anyTrue(items.map((item) => item === undefined ? undefined : item === a));
  }
  if (b === undefined) return undefined;
  if (operator === "==" || operator === "is" || operator === "!=") return (a === b) === (operator !== "!=");
  if (typeof a !== "number" || typeof b !== "number") return undefined;
  return new Map([["<", a < b], [">", a > b], ["<=", a <= b], [">=", a >= b]]).get(operator);
}

function apply(operator: string, left: Value, right: Value): Value {
  if (operator === "[]") return index(left, right);
  const [a, b] = [asLiteral(left), asLiteral(right)];
  if ((operator === "+" || operator === "|") && (left.kind === "list" || right.kind === "list")) {
    const [first, second] = [iterate(left), iterate(right)];
    return makeList([...first.items, ...second.items], first.isInexact || second.isInexact);
  }
  if (operator === "|" && left.kind === "dict") {
    const merged: Dict = { ...left, entries: new Map(left.entries) };
    merge(merged, right);
    return merged;
  }
  if (typeof a === "number" && typeof b === "number" && /^[-+]$/.test(operator)) {
    return toValue(operator === "+" ? a + b : a - b);
  }
  if (typeof a === "string" && operator === "+") return joinValues([left, right], "");
  if (typeof a === "string" && operator === "/" && asText(right)) return toValue(joinPaths([a, String(b)]));
  if (typeof a === "string" && operator === "%") {
    const args = right.kind === "list" && !right.isInexact ? right.items : [right];
    return fill(a, /%(?:\((\w+)\))?[sdi]/, /%/, args, right);
  }
  return toValue(compare(operator, left, right));
}

/** Applies a binary operator, or `[]` for a subscript, to every pair of the operands' alternatives. */
export function operate(operator: string, left: Value, right: Value): Value {
  return mapAlternatives(left, (a) => mapAlternatives(right, (b) => apply(operator, a, b)));
}
