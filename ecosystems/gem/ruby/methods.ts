import { nameTable, UNKNOWN } from "../../../kit.ts";
import { asString, flatten, isObject, isTruthy, isUnknown, join, orUnknown, toText, type Value } from "./values.ts";

/** Methods whose result is, for our purposes, the receiver. */
const IDENTITIES = new Set(["freeze", "dup", "clone", "to_sym", "to_str", "to_path", "+@", "b", "force_encoding"]);
/** A line such as `VERSION = "1.2.3"`, with the name and the number as groups. */
const ASSIGNMENT =
  /^[ \t]*(?:[#\w]+[ \t.])?(\w+)[ \t]*[=:]?[ \t]*["']?(\d[\w.-]*)["']?(?:\.freeze)?[ \t]*(?:$|#|unless\b)/gm;
/** Longer lines are not searched for a version, which bounds the cost of matching. */
const MAX_LINE_LENGTH = 200;
/** `unshift` spreads its arguments onto the stack. */
const MAX_UNSHIFTED = 100;

/** The methods of `String` that take no argument, or can do without one. */
const STRING_METHODS = nameTable<(text: string, other: string | undefined) => Value>({
  "strip rstrip": (text) => text.trim(),
  "chomp delete_suffix": (text, end = "\n") => text.endsWith(end) ? text.slice(0, text.length - end.length) : text,
  "delete_prefix": (text, start) => start && text.startsWith(start) ? text.slice(start.length) : text,
  "downcase": (text) => text.toLowerCase(),
  "upcase": (text) => text.toUpperCase(),
  "to_i": (text) => parseInt(text) || 0,
  "empty?": (text) => text === "",
  "+": (text, other) => join([text, other ?? UNKNOWN]),
  "split": (text, mark) => mark && mark !== " " ? text.split(mark) : text.split(/\s+/).filter(Boolean),
  "lines": (text) => text.split("\n"),
});

const LIST_METHODS = nameTable<(list: Value[], args: readonly Value[]) => Value>({
  "join": (list, [separator]) => join(list, asString(separator)),
  "*": (list, [separator]) => typeof separator === "string" ? join(list, separator) : UNKNOWN,
  "compact": (list) => list.filter((item) => item !== null),
  "flatten": flatten,
  "to_a sort": (list) => list,
  "uniq": (list) => [...new Set(list)],
  "captures": (list) => list.slice(1),
  "first take": (list, [count = UNKNOWN]) => slice(list, [0, count]),
  "last": (list, args) => args.length ? UNKNOWN : slice(list, [-1]),
  "[]": slice,
  "empty?": (list) => list.length === 0,
  "include?": (list, [item = UNKNOWN]) => isUnknown(item) || list.some(isUnknown) ? UNKNOWN : list.includes(item),
  "+": (list, [other = UNKNOWN]) => list.concat(other),
  "-": (list, [other]) => {
    const removed = new Set(Array.isArray(other) ? other : []);
    return list.filter((item) => isUnknown(item) || !removed.has(item));
  },
  "<< push": append,
  "concat": (list, args) => append(list, args.flat()),
  "unshift": (list, args) => {
    if (args.length > MAX_UNSHIFTED) return UNKNOWN;
    list.unshift(...args);
    return list;
  },
});

/** Calls one of Ruby's own methods that needs no block and no file. One that is not modelled gives an unknown. */
export function applyMethod(receiver: Value, name: string, args: readonly Value[]): Value {
  if (isUnknown(receiver) || IDENTITIES.has(name)) return receiver;
  if (name === "!") return !isTruthy(receiver);
  if (name === "nil?") return receiver === null;
  if (name === "to_s") return toText(receiver) ?? UNKNOWN;
  if (name === "==" || name === "===" || name === "!=") {
    if (isObject(receiver, "regexp") && args[0] === null) return false;
    if (toText(receiver) === undefined || toText(args[0]) === undefined) return UNKNOWN;
    return (receiver === args[0]) === (name !== "!=");
  }
  if (Array.isArray(receiver)) return orUnknown(LIST_METHODS.get(name)?.(receiver, args));
  if (receiver instanceof Map) return hashMethod(receiver, name, args);
  if (args.some(isUnknown)) return UNKNOWN;
  if (typeof receiver === "string") return stringMethod(receiver, name, args);
  if (typeof receiver === "number") return numberMethod(receiver, name, args[0]);
  if (receiver === null) return name === "to_a" ? [] : null;
  const isMatch = isObject(receiver, "regexp") && (name === "match" || name === "=~") && typeof args[0] === "string";
  return isMatch ? applyMethod(args[0], name, [receiver]) : UNKNOWN;
}

/**
 * Guesses what a regular expression such as `/VERSION = "(.+)"/` would capture: the one number that `text` assigns to
 * a name in the pattern. The pattern is never run, since an untrusted one may not finish.
 */
export function findVersionNumber(pattern: string, text: string): string | undefined {
  const names = new Set(pattern.replace(/\\./g, " ").match(/[A-Za-z_]{3,}/g));
  const lines = text.split("\n").filter((line) => line.length <= MAX_LINE_LENGTH).join("\n");
  const numbers = names.size
    ? [...lines.matchAll(ASSIGNMENT)].filter(([, name]) => names.has(name)).map(([, , number]) => number)
    : [...lines.matchAll(/["'](\d+\.\d[\w.-]*)["']/g)].map(([, number]) => number);
  return new Set(numbers).size === 1 ? numbers[0] : undefined;
}

function numberMethod(number: number, name: string, other: Value): Value {
  if (name === "-@") return -number;
  if (name === "to_i") return number;
  if (name === ".." && (other === null || other === -1)) return { kind: "range", from: number, before: undefined };
  if (typeof other !== "number") return UNKNOWN;
  if (name === ".." || name === "...") return { kind: "range", from: number, before: other + (name === ".." ? 1 : 0) };
  return name === "+" ? number + other : name === "-" ? number - other : UNKNOWN;
}

function slice(whole: string | Value[], [index, length]: readonly Value[]): Value {
  if (isObject(index, "range")) return whole.slice(index.from, index.before);
  if (typeof index !== "number") return UNKNOWN;
  if (typeof length === "number") return whole.slice(index).slice(0, length);
  return whole.at(index) ?? null;
}

function patternMethod(text: string, name: string, pattern: string): Value {
  if (text === "") return null;
  const number = findVersionNumber(pattern, text);
  if (number === undefined || name === "[]" || name === "slice") return number ?? UNKNOWN;
  if (name === "match" || name === "=~") return [UNKNOWN, number, number];
  return name === "scan" ? [pattern.includes("(") ? [number] : number] : UNKNOWN;
}

function stringMethod(text: string, name: string, args: readonly Value[]): Value {
  if (isObject(args[0], "regexp")) return patternMethod(text, name, args[0].source);
  if (name === "[]" || name === "slice") return slice(text, args);
  const [first, second] = args.map(asString);
  const method = STRING_METHODS.get(name);
  if (method) return method(text, first);
  if (first === undefined) return UNKNOWN;
  if (name === "include?") return text.includes(first);
  if (name === "start_with?") return args.some((start) => typeof start === "string" && text.startsWith(start));
  if (name === "end_with?") return args.some((end) => typeof end === "string" && text.endsWith(end));
  if (second === undefined) return UNKNOWN;
  if (name === "sub") return text.replace(first, () => second);
  return name === "gsub" || (name === "tr" && first.length === 1) ? join(text.split(first), second) : UNKNOWN;
}

function append(list: Value[], items: readonly Value[]): Value[] {
  for (const item of items) list.push(item);
  return list;
}

function hashMethod(hash: Map<string, Value>, name: string, args: readonly Value[]): Value {
  const key = toText(args[0]);
  if (name === "keys") return [...hash.keys()];
  if (name === "values") return [...hash.values()];
  if (name === "merge") return args[0] instanceof Map ? new Map([...hash, ...args[0]]) : UNKNOWN;
  if (key === undefined) return UNKNOWN;
  if (name === "[]=") hash.set(key, args[1]);
  const value = hash.get(key);
  if (name === "[]" || name === "fetch") return value === undefined ? args[1] ?? null : value;
  return name === "key?" ? hash.has(key) : UNKNOWN;
}
