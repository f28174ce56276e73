import { posix } from "node:path";
import {
  type Dict,
  each,
  itemsOf,
  joined,
  listOf,
  literalOf,
  textOf,
  UNKNOWN,
  type Value,
  valueOf,
  withHints,
} from "./values.ts";

export function joinPaths(parts: readonly string[]): string {
  return posix.join(...parts.slice(Math.max(parts.findLastIndex((part) => part.startsWith("/")), 0)));
}

export function attribute(of: Value, name: string): Value {
  if (of.kind === "content") return withHints(of, [valueOf(name)]);
  if (of.kind === "import" && !of.args && of.parts.length < 12) return { ...of, parts: [...of.parts, name] };
  if (of.kind !== "text") return UNKNOWN;
  if (name === "parents") return listOf([1, 2, 3].map((up) => valueOf(posix.join(of.text, "../".repeat(up), "."))));
  return name === "parent" ? valueOf(posix.dirname(of.text)) : UNKNOWN;
}

export function index(of: Value, at: Value): Value {
  const key = literalOf(at);
  if (of.kind === "content") return withHints(of, [at]);
  if (of.kind === "dict" && typeof key === "string") {
    return of.entries.get(key) ?? (of.rest ? attribute(of.rest, key) : UNKNOWN);
  }
  if (typeof key !== "number") return UNKNOWN;
  if (of.kind === "import" && key === 0 && of.parts.join(".") === "sys.argv") return valueOf("setup.py");
  if (of.kind === "text") return valueOf(of.text.at(key));
  return of.kind === "list" && !of.isLoose ? of.items.at(key) ?? UNKNOWN : UNKNOWN;
}

export function slice(of: Value, from: Value | undefined, to: Value | undefined): Value {
  if (of.kind === "content") return of;
  const [start, end] = [from ? literalOf(from) : 0, to ? literalOf(to) : Infinity];
  if (typeof start !== "number" || typeof end !== "number") return UNKNOWN;
  if (of.kind === "text") return valueOf(of.text.slice(start, end));
  return of.kind === "list" && (!of.isLoose || (!from && !to))
    ? listOf(of.items.slice(start, end), of.isLoose)
    : UNKNOWN;
}

/** Fills the holes that `pattern` finds, whose one group is a key or position. Any other `stray` is beyond us. */
export function fill(template: string, pattern: RegExp, stray: RegExp, args: readonly Value[], named: Value): Value {
  let position = 0;
  const parts = template.split(pattern).map((part: string | undefined, i): Value => {
    if (i % 2 === 0) return stray.test(part ?? "") ? UNKNOWN : valueOf(part);
    if (part && !/^\d+$/.test(part)) return index(named, valueOf(part));
    return args[part ? Number(part) : position++] ?? UNKNOWN;
  });
  return joined(parts, "");
}

/** Notes that a dictionary has further keys. They can be looked up only while all come from one file or module. */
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
  for (const pair of itemsOf(from).items) {
    const [key, value = UNKNOWN] = pair.kind === "list" ? pair.items : [UNKNOWN, pair];
    if (key?.kind === "text") set(key.text, value);
    else addRest(into, value);
  }
}

function compare(operator: string, left: Value, right: Value): boolean | undefined {
  const [a, b] = [literalOf(left), literalOf(right)];
  if (a === undefined) return operator === "is" && left.kind === "list" && b === null ? false : undefined;
  if (operator === "in") {
    if (right.kind === "text") return right.text.includes(String(a));
    const items = right.kind === "list" && !right.isLoose ? right.items.map(literalOf) : [undefined];
    return items.includes(a) || (items.includes(undefined) ? undefined : false);
  }
  if (b === undefined) return undefined;
  if (operator === "==" || operator === "is" || operator === "!=") return (a === b) === (operator !== "!=");
  if (typeof a !== "number" || typeof b !== "number") return undefined;
  return new Map([["<", a < b], [">", a > b], ["<=", a <= b], [">=", a >= b]]).get(operator);
}

function apply(operator: string, left: Value, right: Value): Value {
  const [a, b] = [literalOf(left), literalOf(right)];
  if ((operator === "+" || operator === "|") && (left.kind === "list" || right.kind === "list")) {
    const [first, second] = [itemsOf(left), itemsOf(right)];
    return listOf([...first.items, ...second.items], first.isLoose || second.isLoose);
  }
  if (operator === "|" && left.kind === "dict") {
    const merged: Dict = { ...left, entries: new Map(left.entries) };
    merge(merged, right);
    return merged;
  }
  if (typeof a === "number" && typeof b === "number" && /^[-+]$/.test(operator)) {
    return valueOf(operator === "+" ? a + b : a - b);
  }
  if (typeof a === "string" && operator === "+") return joined([left, right], "");
  if (typeof a === "string" && operator === "/" && textOf(right)) return valueOf(joinPaths([a, String(b)]));
  if (typeof a === "string" && operator === "%") {
    const args = right.kind === "list" && !right.isLoose ? right.items : [right];
    return fill(a, /%(?:\((\w+)\))?[sdi]/, /%/, args, right);
  }
  return valueOf(compare(operator, left, right));
}

export function operate(operator: string, left: Value, right: Value): Value {
  return each(left, (a) => each(right, (b) => apply(operator, a, b)));
}
