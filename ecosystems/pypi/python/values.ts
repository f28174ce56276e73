import { posix } from "node:path";
import { anyTrue, joinText, type Truth, UNKNOWN, type Unknown } from "../../../kit.ts";
import type { Literal } from "./expressions.ts";
import { MAX_ALTERNATIVES, MAX_HINTS, MAX_ITEMS, MAX_NAME_PARTS, MAX_TEXT_LENGTH } from "./limits.ts";
import type { Definition } from "./statements.ts";

/** A list, tuple or set. If `isInexact`, some items are conditional, so its length and positions are not known. */
interface List {
  readonly kind: "list";
  readonly items: Value[];
  isInexact?: boolean;
}

/** A dictionary. `rest` is where any keys outside `entries` come from. */
export interface Dict {
  readonly kind: "dict";
  readonly entries: Map<string, Value>;
  rest?: Value;
}

/** A value derived from a file that is not read yet. `hints` are the patterns and keys that were applied to it. */
export interface FileContent {
  readonly kind: "content";
  readonly path: string;
  readonly hints: readonly string[];
}

/** A name in another module, or with `args` the result of calling it. `base` is set for a relative import. */
export interface Imported {
  readonly kind: "import";
  readonly parts: readonly string[];
  readonly base?: string;
  readonly args?: readonly Value[];
}

/** What the source alone tells about a value. A path is text, in which `/` is the top of the tree. */
export type Value =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "constant"; readonly value: number | boolean | null }
  | { readonly kind: "function"; readonly definition: Definition }
  | { readonly kind: "either"; readonly options: readonly Value[] }
  | Unknown
  | List
  | Dict
  | FileContent
  | Imported;

export const NONE: Value = { kind: "constant", value: null };

export function toValue(literal: Literal | undefined): Value {
  if (typeof literal === "string") return literal.length > MAX_TEXT_LENGTH ? UNKNOWN : { kind: "text", text: literal };
  return literal === undefined ? UNKNOWN : { kind: "constant", value: literal };
}

export function asLiteral(value: Value | undefined): Literal | undefined {
  return value?.kind === "text" ? value.text : value?.kind === "constant" ? value.value : undefined;
}

/** What `str()` returns for text or an integer. */
export function asText(value: Value | undefined): string | undefined {
  const literal = asLiteral(value);
  return typeof literal === "string" || typeof literal === "number" ? String(literal) : undefined;
}

/** The values' texts, if all of them have one. */
export function asTexts(values: readonly Value[]): string[] | undefined {
  const texts = values.map(asText);
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

/** Joins the values as text. If any part is unknown, so is the result: part of a version or requirement is useless. */
export function joinValues(values: readonly Value[], separator: string): Value {
  const text = joinText(values.map(asText), separator, MAX_TEXT_LENGTH);
  return typeof text === "string" ? toValue(text) : UNKNOWN;
}

export function makeList(items: Value[], isInexact?: boolean): Value {
  return items.length > MAX_ITEMS ? UNKNOWN : { kind: "list", items, isInexact };
}

export function alternatives(value: Value): readonly Value[] {
  return value.kind === "either" ? value.options : [value];
}

/** A value that is one of these, where the source does not tell which. */
export function either(values: readonly Value[]): Value {
  const distinct = new Map(values.flatMap(alternatives).map((value) => [asLiteral(value) ?? value, value]));
  const options = [...distinct.values()];
  if (options.length === 1) return options[0];
  return options.length === 0 || options.length > MAX_ALTERNATIVES ? UNKNOWN : { kind: "either", options };
}

/** Applies `step` to each of the value's alternatives. */
export function mapAlternatives(value: Value, step: (option: Value) => Value): Value {
  return value.kind === "either" ? either(value.options.map(step)) : step(value);
}

/** Whether the value is true in a condition; `undefined` if that is not known. */
export function truthiness(value: Value): Truth {
  if (value.kind === "list") return value.isInexact ? undefined : value.items.length > 0;
  const literal = asLiteral(value);
  return literal === undefined ? undefined : Boolean(literal);
}

/** The items that a loop over the value gets. An item of a file or an import is that same file or import. */
export function iterate(value: Value): List {
  if (value.kind === "list") return value;
  if (value.kind === "dict" && !value.rest) return { kind: "list", items: [...value.entries.keys()].map(toValue) };
  const items = alternatives(value).flatMap((option) =>
    option.kind === "list" ? option.items : [option.kind === "content" || option.kind === "import" ? option : UNKNOWN]
  );
  return { kind: "list", items: items.length > MAX_ITEMS ? [UNKNOWN] : items, isInexact: true };
}

export function withHints(content: FileContent, values: readonly Value[]): FileContent {
  const hints = values.flatMap((value) => value.kind === "text" ? [value.text] : []);
  return hints.length === 0 ? content : { ...content, hints: [...hints, ...content.hints].slice(0, MAX_HINTS) };
}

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
  if (of.kind !== "list" || (of.isInexact && (from || to))) return UNKNOWN;
  return makeList(of.items.slice(start, end), of.isInexact);
}

/** For each kind of format string: a placeholder, with its key or position captured, and what marks any other. */
const PLACEHOLDERS = { "%": [/%(?:\((\w+)\))?[sdi]/, /%/], "{}": [/\{(\w*)\}/, /[{}]/] };

/** Fills a format string. The result is unknown if it has a placeholder that is not supported. */
export function fill(template: string, style: "%" | "{}", args: readonly Value[], named: Value): Value {
  const [pattern, unsupported] = PLACEHOLDERS[style];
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
    return fill(a, "%", args, right);
  }
  return toValue(compare(operator, left, right));
}

/** Applies a binary operator, or `[]` for a subscript, to every pair of the operands' alternatives. */
export function operate(operator: string, left: Value, right: Value): Value {
  return mapAlternatives(left, (a) => mapAlternatives(right, (b) => apply(operator, a, b)));
}
