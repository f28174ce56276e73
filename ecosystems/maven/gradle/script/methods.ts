import { allTrue, anyTrue, GAP, negate, textOrUnknown, type Truth, UNKNOWN, Unknown } from "../../../../kit.ts";
import {
  type Block,
  byName,
  type Call,
  concat,
  firstDefined,
  flatten,
  knownText,
  lookUp,
  MAX_ITEMS,
  objectWithMethods,
  plain,
  ScriptObject,
  setEntry,
  type Table,
  toItems,
  toText,
  toTruth,
  type Value,
  words,
} from "./values.ts";

/** Methods that unwrap or convert a value. For finding dependencies, their result is the value itself. */
const IDENTITY_METHODS = words(
  "get getOrNull orNull asProvider toList toSet toMutableList toTypedArray toMap asSequence unique distinct sorted sort asImmutable entrySet entries forUseAtConfigurationTime requiredVersion",
);
const LOOPS = words("each forEach onEach eachWithIndex map collect mapNotNull flatMap collectMany");
const FILTERS = words("filter findAll matching filterNot");
const FINDERS = words("find first firstOrNull single");
const LISTS = words(
  "listOf setOf arrayOf mutableListOf mutableSetOf arrayListOf listOfNotNull sequenceOf emptyList Pair ArrayList",
);
const MAPS = words("mapOf mutableMapOf hashMapOf linkedMapOf emptyMap Properties HashMap LinkedHashMap");
/** Functions whose result can be treated as their first argument. */
const IDENTITY_FUNCTIONS = words(
  "uri URI URL FileInputStream FileReader InputStreamReader requireNotNull checkNotNull",
);
const PAIR_PARTS = new Map([["key", 0], ["first", 0], ["value", 1], ["second", 1]]);

const OPERATORS = byName<(left: Value, right: Value) => Value | undefined>({
  "to": (left, right) => [left, right],
  "&&": (left, right) => allTrue([left, right].map(toTruth)),
  "||": (left, right) => anyTrue([left, right].map(toTruth)),
  "== ===": equals,
  "!= !==": (left, right) => negate(equals(left, right)),
  "in": (item, collection) => contains(collection, item),
  "!in": (item, collection) => negate(contains(collection, item)),
  "+": (left, right) => add(plain(left) ?? null, plain(right) ?? null),
  "-": subtract,
  "<<": (list, item) => {
    if (!Array.isArray(list) || list.length >= MAX_ITEMS) return UNKNOWN;
    list.push(item);
    return list;
  },
});

/** A pattern without special characters. Untrusted regular expressions are never run. */
const LITERAL = /^[\w:/ -]+$/;

const TEXT_METHODS = byName<(text: string, first: string, second: string) => Value>({
  "trim strip": (text) => text.trim(),
  "toLowerCase lowercase": (text) => text.toLowerCase(),
  "toUpperCase uppercase": (text) => text.toUpperCase(),
  "capitalize capitalized": (text) => text.charAt(0).toUpperCase() + text.slice(1),
  "toBoolean toBooleanStrict": (text) => text.toLowerCase() === "true",
  "toInt toInteger": (text) => /^\d{1,15}$/.test(text) ? Number(text) : UNKNOWN,
  "isEmpty isBlank isNullOrEmpty isNullOrBlank": (text) => text.trim() === "",
  "isNotEmpty isNotBlank": (text) => text.trim() !== "",
  "equals": (text, other) => text === other,
  "contains": (text, part) => text.includes(part),
  "startsWith": (text, part) => text.startsWith(part),
  "endsWith": (text, part) => text.endsWith(part),
  "indexOf": (text, part) => text.indexOf(part),
  "lastIndexOf": (text, part) => text.lastIndexOf(part),
  "length size": (text) => text.length,
  "plus concat": (text, more) => concat([text, more]),
  "removePrefix": (text, part) => text.startsWith(part) ? text.slice(part.length) : text,
  "removeSuffix": (text, part) => text.endsWith(part) ? text.slice(0, text.length - part.length) : text,
  "substring drop": (text, start, end) => text.slice(Number(start), end ? Number(end) : undefined),
  "substringBefore": (text, part) => before(text, text.indexOf(part)),
  "substringBeforeLast": (text, part) => before(text, text.lastIndexOf(part)),
  "substringAfter": (text, part) => after(text, text.indexOf(part), part),
  "substringAfterLast": (text, part) => after(text, text.lastIndexOf(part), part),
  "replace": (text, old, replacement) => concat(text.split(old), replacement),
  "replaceAll": (text, old, replacement) =>
    LITERAL.test(old + replacement) ? concat(text.split(old), replacement) : UNKNOWN,
  "split tokenize": (text, separator) => separator ? text.split(separator.replace(/^\\(?=\W$)/, "")) : UNKNOWN,
  "lines readLines": (text) => text.trimEnd().split("\n"),
});

const LIST_METHODS = byName<(list: Value[], call: Call) => Value>({
  "plus": (list, { args }) => operate("+", list, args[0] ?? UNKNOWN),
  "minus": (list, { args }) => operate("-", list, args[0] ?? UNKNOWN),
  "contains": (list, { args }) => operate("in", args[0] ?? UNKNOWN, list),
  "get": (list, { args }) => getProperty(list, args[0]),
  "first": (list) => list.at(0) ?? UNKNOWN,
  "last": (list) => list.at(-1) ?? UNKNOWN,
  "flatten": flatten,
  "join joinToString": (list, { args }) => args.length === 1 ? concat(list, toText(args[0])) : UNKNOWN,
  "add addAll": (list, { name, args }) => {
    for (const item of name === "add" ? args : flatten(args)) if (list.length < MAX_ITEMS) list.push(item);
    return null;
  },
});

const TABLE_METHODS = byName<(table: Table, call: Call) => Value>({
  "get getValue getProperty getOrDefault": (table, { args }) => lookUp(table, toText(args[0])) ?? args[1] ?? null,
  "containsKey": (table, { args }) => operate("in", textOrUnknown(toText(args[0])), table),
  "values": (table) => [...table.values()],
  "keySet stringPropertyNames": (table) => [...table.keys()].map(textOrUnknown),
  "put set setProperty": (table, { args, site }) => {
    setEntry(table, toText(args[0]), args[1] ?? UNKNOWN, site.isCertain);
    return null;
  },
  "putAll load": (table, { args, named, site }) => {
    const source = args[0] instanceof ScriptObject ? getProperty(args[0], "properties") : args[0] ?? named;
    for (const [key, value] of toEntries(source)) setEntry(table, key, value, site.isCertain);
    return null;
  },
});

/** Calls a function of Groovy's or Kotlin's standard library; `undefined` if there is none of that name. */
export function libraryFunction({ name, args, block }: Call): Value | undefined {
  if (LISTS.has(name)) return [...args];
  if (MAPS.has(name)) return new Map(args.flatMap(toEntries));
  if (IDENTITY_FUNCTIONS.has(name)) return args[0];
  if (name === "with" && block) return withReceiver(args[0] ?? UNKNOWN, block);
  return ["run", "lazy", "provider"].includes(name) ? block?.run([]) : undefined;
}

function toEntries(value: Value): [string, Value][] {
  if (value instanceof Map) return [...value];
  return [Array.isArray(value) && value.length === 2 ? [toText(value[0]), value[1]] : [GAP, UNKNOWN]];
}

/** `target.key` or `target[key]`. */
export function getProperty(target: Value, key: Value): Value {
  const name = toText(key);
  if (target instanceof ScriptObject) {
    const found = firstDefined(() => target.get?.(name), () => target.getMissing?.(name));
    return found === undefined ? UNKNOWN : found;
  }
  if (target instanceof Map) {
    return name === "values" && !target.has(name) ? [...target.values()] : lookUp(target, name);
  }
  if (Array.isArray(target)) return target[typeof key === "number" ? key : PAIR_PARTS.get(name) ?? -1] ?? UNKNOWN;
  if (name === "isPresent" || name === "present") return isOpaque(target) ? UNKNOWN : target !== null;
  return target === null || IDENTITY_METHODS.has(name) ? target : UNKNOWN;
}

/** Calls a method of Groovy's or Kotlin's standard library; `undefined` if there is none of that name. */
export function libraryMethod(target: Value, call: Call): Value | undefined {
  const { name, args, block } = call;
  if (IDENTITY_METHODS.has(name) && args.length === 0) return target;
  if (name === "toString") return target === null ? null : textOrUnknown(toText(target));
  if (name === "isPresent") return getProperty(target, name);
  if (name === "getOrElse" || name === "orElse") return target ?? args[0] ?? UNKNOWN;
  const fromBlock = block && blockMethod(target, name, block);
  if (fromBlock !== undefined) return fromBlock;
  const simple = plain(target) ?? null;
  if (simple instanceof Map) return TABLE_METHODS.get(name)?.(simple, call);
  if (Array.isArray(simple)) return LIST_METHODS.get(name)?.(simple, call);
  if (simple === null && !name.startsWith("is")) return null;
  const method = TEXT_METHODS.get(name);
  if (!method) return undefined;
  const [text, first = "", second = ""] = [simple ?? "", ...args].map(toText);
  return (text + first + second).includes(GAP) ? UNKNOWN : method(text, first, second);
}

function withReceiver(target: Value, block: Block): Value {
  return block.run([target], { receiver: target instanceof ScriptObject ? target : undefined });
}

function blockMethod(target: Value, name: string, block: Block): Value | undefined {
  if (target === null) return null;
  if (name === "let" || name === "use" || name === "ifPresent") return block.run([target]);
  if (name === "with" || name === "run") return withReceiver(target, block);
  if (name === "also" || name === "apply" || name === "tap") {
    if (name === "also") block.run([target]);
    else if (!(target instanceof Map)) withReceiver(target, block);
    else withReceiver(objectWithMethods((call) => TABLE_METHODS.get(call.name)?.(target, call)), block);
    return target;
  }
  const items = toItems(target);
  if (FILTERS.has(name) && items) return items.filter((item) => toTruth(block.run([item])) !== (name === "filterNot"));
  if (FINDERS.has(name) && items) {
    const answers = items.map((item) => toTruth(block.run([item])));
    const found = answers.findIndex((answer) => answer !== false);
    return found < 0 ? null : answers[found] ? items[found] : UNKNOWN;
  }
  if (!LOOPS.has(name)) return undefined;
  // The target is a Gradle provider, or a collection whose items are unknown.
  if (!items) return block.run([name === "map" ? target : UNKNOWN], { isConditional: isOpaque(target) });
  const results = items.map((item, index) => block.run(name === "eachWithIndex" ? [item, index] : [item]));
  return name === "flatMap" || name === "collectMany" ? flatten(results) : /each/i.test(name) ? target : results;
}

function before(text: string, at: number): string {
  return at < 0 ? text : text.slice(0, at);
}

function after(text: string, at: number, part: string): string {
  return at < 0 ? text : text.slice(at + part.length);
}

/** The result of a binary operator, with both its sides evaluated. */
export function operate(operator: string, left: Value, right: Value): Value {
  return OPERATORS.get(operator)?.(left, right) ?? UNKNOWN;
}

/** Whether the value is unknown, or is an object that has no plain value. */
export function isOpaque(value: Value): boolean {
  return value instanceof Unknown || (value instanceof ScriptObject && value.plain?.() === undefined);
}

function equals(left: Value, right: Value): Truth {
  if (isOpaque(left) || isOpaque(right)) return undefined;
  if (left === right || left === null || right === null) return left === right;
  const [a, b] = [knownText(left), knownText(right)];
  return a === undefined || b === undefined ? undefined : a === b;
}

function contains(collection: Value, item: Value): Truth {
  const members = collection instanceof Map ? [...collection.keys()].map(textOrUnknown) : toItems(collection);
  return members && anyTrue(members.map((member) => equals(member, item)));
}

function add(left: Value, right: Value): Value {
  if (Array.isArray(left)) return left.concat(right).slice(0, MAX_ITEMS);
  if (Array.isArray(right)) return [UNKNOWN, ...right].slice(0, MAX_ITEMS);
  if (left instanceof Map) return new Map([...left, ...(right instanceof Map ? right : [[GAP, UNKNOWN] as const])]);
  if (typeof left === "number" && typeof right === "number") return left + right;
  return concat([left, right]);
}

function subtract(left: Value, right: Value): Value {
  if (typeof left === "number" && typeof right === "number") return left - right;
  if (!Array.isArray(left)) return UNKNOWN;
  const key = (item: Value): Value => item instanceof Unknown ? item.text : item;
  const removed = new Set([right].flat().map(key));
  return left.filter((item) => !removed.has(key(item)));
}
