import { UNKNOWN } from "../../../kit.ts";
import { asString, flatten, type Hash, isObject, isTruthy, isUnknown, join, toText, type Value } from "./values.ts";

/** Methods whose result is, for our purposes, the receiver. */
const IDENTITIES = new Set(["freeze", "dup", "clone", "to_sym", "to_str", "to_path", "+@", "b", "force_encoding"]);
/** A line such as `VERSION = "1.2.3"`, with the name and the number as groups. */
const ASSIGNMENT =
  /^[ \t]*(?:[#\w]+[ \t.])?(\w+)[ \t]*[=:]?[ \t]*["']?(\d[\w.-]*)["']?(?:\.freeze)?[ \t]*(?:$|#|unless\b)/gm;
/** Longer lines are not searched for a version, which bounds the cost of matching. */
const MAX_LINE_LENGTH = 200;
/** `unshift` spreads its arguments onto the stack. */
const MAX_UNSHIFTED = 100;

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
  if (Array.isArray(receiver)) return listMethod(receiver, name, args);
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
  const [first, second] = args.map(asString);
  switch (name) {
    case "strip":
    case "rstrip":
      return text.trim();
    case "chomp":
    case "delete_suffix":
      return text.endsWith(first ?? "\n") ? text.slice(0, text.length - (first ?? "\n").length) : text;
    case "delete_prefix":
      return first && text.startsWith(first) ? text.slice(first.length) : text;
    case "downcase":
      return text.toLowerCase();
    case "upcase":
      return text.toUpperCase();
    case "to_i":
      return parseInt(text) || 0;
    case "empty?":
      return text === "";
    case "+":
      return join([text, first ?? UNKNOWN]);
    case "split":
      return first && first !== " " ? text.split(first) : text.split(/\s+/).filter(Boolean);
    case "lines":
      return text.split("\n");
    case "[]":
    case "slice":
      return slice(text, args);
  }
  if (first === undefined) return UNKNOWN;
  if (name === "include?") return text.includes(first);
  if (name === "start_with?") return args.some((start) => typeof start === "string" && text.startsWith(start));
  if (name === "end_with?") return args.some((end) => typeof end === "string" && text.endsWith(end));
  if (second === undefined) return UNKNOWN;
  if (name === "sub") return text.replace(first, () => second);
  return name === "gsub" || (name === "tr" && first.length === 1) ? join(text.split(first), second) : UNKNOWN;
}

function listMethod(list: Value[], name: string, args: readonly Value[]): Value {
  const [first = UNKNOWN] = args;
  switch (name) {
    case "join":
      return join(list, asString(first));
    case "*":
      return typeof first === "string" ? join(list, first) : UNKNOWN;
    case "compact":
      return list.filter((item) => item !== null);
    case "flatten":
      return flatten(list);
    case "to_a":
    case "sort":
      return list;
    case "uniq":
      return [...new Set(list)];
    case "captures":
      return list.slice(1);
    case "first":
    case "take":
      return slice(list, [0, first]);
    case "last":
      return args.length ? UNKNOWN : slice(list, [-1]);
    case "[]":
      return slice(list, args);
    case "empty?":
      return list.length === 0;
    case "include?":
      return isUnknown(first) || list.some(isUnknown) ? UNKNOWN : list.includes(first);
    case "+":
      return list.concat(first);
    case "-": {
      const removed = new Set(Array.isArray(first) ? first : []);
      return list.filter((item) => isUnknown(item) || !removed.has(item));
    }
    case "<<":
    case "push":
    case "concat":
      for (const item of name === "concat" ? args.flat() : args) list.push(item);
      return list;
    case "unshift":
      if (args.length > MAX_UNSHIFTED) return UNKNOWN;
      list.unshift(...args);
      return list;
    default:
      return UNKNOWN;
  }
}

function hashMethod(hash: Hash, name: string, args: readonly Value[]): Value {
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
