import { soughtNumber } from "./patterns.ts";
import { flattened, joined, stringOf, type Table, textOf, thing, truthOf, type Value } from "./values.ts";

const IDENTITIES = new Set(["freeze", "dup", "clone", "to_sym", "to_str", "to_path", "+@", "b", "force_encoding"]);

/** The result of one of Ruby's own methods that needs no block and no file. */
export function applyMethod(receiver: Value, name: string, args: readonly Value[]): Value {
  if (receiver === undefined || IDENTITIES.has(name)) return receiver;
  if (name === "!") return !truthOf(receiver);
  if (name === "nil?") return receiver === null;
  if (name === "to_s") return textOf(receiver);
  if (name === "==" || name === "===" || name === "!=") {
    if (thing(receiver, "regexp") && args[0] === null) return false;
    if (textOf(receiver) === undefined || textOf(args[0]) === undefined) return undefined;
    return (receiver === args[0]) === (name !== "!=");
  }
  if (Array.isArray(receiver)) return listMethod(receiver, name, args);
  if (receiver instanceof Map) return tableMethod(receiver, name, args);
  if (args.includes(undefined)) return undefined;
  if (typeof receiver === "string") return stringMethod(receiver, name, args);
  if (typeof receiver === "number") return numberMethod(receiver, name, args[0]);
  if (receiver === null) return name === "to_a" ? [] : null;
  const isMatch = thing(receiver, "regexp") && (name === "match" || name === "=~") && typeof args[0] === "string";
  return isMatch ? applyMethod(args[0], name, [receiver]) : undefined;
}

function numberMethod(number: number, name: string, other: Value): Value {
  if (name === "-@") return -number;
  if (name === "to_i") return number;
  if (name === ".." && (other === null || other === -1)) return { kind: "range", from: number, before: undefined };
  if (typeof other !== "number") return undefined;
  if (name === ".." || name === "...") return { kind: "range", from: number, before: other + (name === ".." ? 1 : 0) };
  return name === "+" ? number + other : name === "-" ? number - other : undefined;
}

function part(whole: string | Value[], [index, length]: readonly Value[]): Value {
  const range = thing(index, "range");
  if (range) return whole.slice(range.from, range.before);
  if (typeof index !== "number") return undefined;
  if (typeof length === "number") return whole.slice(index).slice(0, length);
  return index < whole.length && index >= -whole.length ? whole.at(index) : null;
}

function patternMethod(text: string, name: string, pattern: string): Value {
  if (text === "") return null;
  const number = soughtNumber(pattern, text);
  if (number === undefined || name === "[]" || name === "slice") return number;
  if (name === "match" || name === "=~") return [undefined, number, number];
  return name === "scan" ? [pattern.includes("(") ? [number] : number] : undefined;
}

function stringMethod(text: string, name: string, args: readonly Value[]): Value {
  const pattern = thing(args[0], "regexp");
  if (pattern) return patternMethod(text, name, pattern.source);
  const [first, second] = args.map(stringOf);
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
      return joined([text, first]);
    case "split":
      return first && first !== " " ? text.split(first) : text.split(/\s+/).filter(Boolean);
    case "lines":
      return text.split("\n");
    case "[]":
    case "slice":
      return part(text, args);
  }
  if (first === undefined) return undefined;
  if (name === "include?") return text.includes(first);
  if (name === "start_with?") return args.some((start) => typeof start === "string" && text.startsWith(start));
  if (name === "end_with?") return args.some((end) => typeof end === "string" && text.endsWith(end));
  if (second === undefined) return undefined;
  if (name === "sub") return text.replace(first, () => second);
  return name === "gsub" || (name === "tr" && first.length === 1) ? joined(text.split(first), second) : undefined;
}

function listMethod(list: Value[], name: string, args: readonly Value[]): Value {
  const [first] = args;
  switch (name) {
    case "join":
      return joined(list, stringOf(first));
    case "*":
      return typeof first === "string" ? joined(list, first) : undefined;
    case "compact":
      return list.filter((item) => item !== null);
    case "flatten":
      return flattened(list);
    case "to_a":
    case "sort":
      return list;
    case "uniq":
      return [...new Set(list)];
    case "captures":
      return list.slice(1);
    case "first":
    case "take":
      return part(list, [0, first]);
    case "last":
      return args.length ? undefined : part(list, [-1]);
    case "[]":
      return part(list, args);
    case "empty?":
      return list.length === 0;
    case "include?":
      return first === undefined || list.includes(undefined) ? undefined : list.includes(first);
    case "+":
      return list.concat(first);
    case "-": {
      const removed = new Set(Array.isArray(first) ? first : []);
      return list.filter((item) => item === undefined || !removed.has(item));
    }
    case "<<":
    case "push":
    case "concat":
      for (const item of name === "concat" ? args.flat() : args) list.push(item);
      return list;
    case "unshift":
      if (args.length > 100) return undefined;
      list.unshift(...args);
      return list;
  }
}

function tableMethod(table: Table, name: string, args: readonly Value[]): Value {
  const key = textOf(args[0]);
  if (name === "keys") return [...table.keys()];
  if (name === "values") return [...table.values()];
  if (name === "merge") return args[0] instanceof Map ? new Map([...table, ...args[0]]) : undefined;
  if (key === undefined) return undefined;
  if (name === "[]=") table.set(key, args[1]);
  if (name === "[]" || name === "fetch") return table.has(key) ? table.get(key) : args.length > 1 ? args[1] : null;
  return name === "key?" ? table.has(key) : undefined;
}
