import { GAP, textOrUnknown, UNKNOWN } from "../../../../kit.ts";
import { contains, isOpaque, operate } from "./operators.ts";
import {
  type Block,
  type Call,
  concat,
  firstDefined,
  flatten,
  knownText,
  lookUp,
  MAX_ITEMS,
  plain,
  ScriptObject,
  setEntry,
  type Table,
  toItems,
  toText,
  toTruth,
  type Value,
} from "./values.ts";

type TextMethod = (text: string, first: string, second: string) => Value;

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

const TEXT_METHOD_TABLE: [names: string, method: TextMethod][] = [
  ["trim strip", (text) => text.trim()],
  ["toLowerCase lowercase", (text) => text.toLowerCase()],
  ["toUpperCase uppercase", (text) => text.toUpperCase()],
  ["capitalize capitalized", (text) => text.charAt(0).toUpperCase() + text.slice(1)],
  ["toBoolean toBooleanStrict", (text) => text.toLowerCase() === "true"],
  ["toInt toInteger", (text) => /^\d{1,15}$/.test(text) ? Number(text) : UNKNOWN],
  ["isEmpty isBlank isNullOrEmpty isNullOrBlank", (text) => text.trim() === ""],
  ["isNotEmpty isNotBlank", (text) => text.trim() !== ""],
  ["equals", (text, other) => text === other],
  ["contains", (text, part) => text.includes(part)],
  ["startsWith", (text, part) => text.startsWith(part)],
  ["endsWith", (text, part) => text.endsWith(part)],
  ["indexOf", (text, part) => text.indexOf(part)],
  ["lastIndexOf", (text, part) => text.lastIndexOf(part)],
  ["length size", (text) => text.length],
  ["plus concat", (text, more) => concat([text, more])],
  ["removePrefix", (text, part) => text.startsWith(part) ? text.slice(part.length) : text],
  ["removeSuffix", (text, part) => text.endsWith(part) ? text.slice(0, text.length - part.length) : text],
  ["substring drop", (text, start, end) => text.slice(Number(start), end ? Number(end) : undefined)],
  ["substringBefore", (text, part) => before(text, text.indexOf(part))],
  ["substringBeforeLast", (text, part) => before(text, text.lastIndexOf(part))],
  ["substringAfter", (text, part) => after(text, text.indexOf(part), part)],
  ["substringAfterLast", (text, part) => after(text, text.lastIndexOf(part), part)],
  ["replace", (text, old, replacement) => concat(text.split(old), replacement)],
  [
    "replaceAll",
    (text, old, replacement) => isLiteral(old + replacement) ? concat(text.split(old), replacement) : UNKNOWN,
  ],
  ["split tokenize", (text, separator) => separator ? text.split(separator.replace(/^\\(?=\W$)/, "")) : UNKNOWN],
  ["lines readLines", (text) => text.trimEnd().split("\n")],
];
const TEXT_METHODS = new Map(
  TEXT_METHOD_TABLE.flatMap(([names, method]) => names.split(" ").map((name) => [name, method])),
);

export function words(text: string): ReadonlySet<string> {
  return new Set(text.split(" "));
}

/** Calls a function of Groovy's or Kotlin's standard library; `undefined` if there is none of that name. */
export function libraryFunction({ name, args, block }: Call): Value | undefined {
  if (LISTS.has(name)) return [...args];
  if (MAPS.has(name)) return new Map(args.flatMap((pair) => toEntries(pair)));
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
  if (simple instanceof Map) return tableMethod(simple, call);
  if (Array.isArray(simple)) return listMethod(simple, call);
  return simple === null && !name.startsWith("is") ? null : textMethod(simple ?? "", name, args);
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
    else withReceiver(target instanceof Map ? new TableReceiver(target) : target, block);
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

class TableReceiver extends ScriptObject {
  constructor(readonly table: Table) {
    super();
  }

  override call(call: Call): Value | undefined {
    return tableMethod(this.table, call);
  }
}

function tableMethod(table: Table, { name, args, named, site }: Call): Value | undefined {
  const key = toText(args[0]);
  switch (name) {
    case "get":
    case "getValue":
    case "getProperty":
    case "getOrDefault":
      return lookUp(table, key) ?? args[1] ?? null;
    case "containsKey":
      return contains(table, textOrUnknown(key)) ?? UNKNOWN;
    case "values":
      return [...table.values()];
    case "keySet":
    case "stringPropertyNames":
      return [...table.keys()].map(textOrUnknown);
    case "put":
    case "set":
    case "setProperty":
      setEntry(table, key, args[1] ?? UNKNOWN, site.isCertain);
      return null;
    case "putAll":
    case "load": {
      const source = args[0] instanceof ScriptObject ? getProperty(args[0], "properties") : args[0] ?? named;
      for (const [key, value] of toEntries(source)) setEntry(table, key, value, site.isCertain);
      return null;
    }
  }
  return undefined;
}

function listMethod(list: Value[], { name, args }: Call): Value | undefined {
  switch (name) {
    case "add":
    case "addAll":
      for (const item of name === "add" ? args : flatten(args)) if (list.length < MAX_ITEMS) list.push(item);
      return null;
    case "plus":
    case "minus":
      return operate(name === "plus" ? "+" : "-", list, args[0] ?? UNKNOWN);
    case "contains":
      return contains(list, args[0] ?? UNKNOWN) ?? UNKNOWN;
    case "get":
      return getProperty(list, args[0]);
    case "first":
    case "last":
      return list.at(name === "first" ? 0 : -1) ?? UNKNOWN;
    case "flatten":
      return flatten(list);
    case "join":
    case "joinToString":
      return args.length === 1 ? concat(list, toText(args[0])) : UNKNOWN;
  }
  return undefined;
}

/** Calls a string method; `undefined` if there is none of that name. Untrusted regular expressions are never run. */
function textMethod(target: Value, name: string, args: readonly Value[]): Value | undefined {
  const method = TEXT_METHODS.get(name);
  if (!method) return undefined;
  const text = knownText(target);
  const [first = "", second = ""] = args.map(toText);
  return text === undefined || (first + second).includes(GAP) ? UNKNOWN : method(text, first, second);
}

function before(text: string, at: number): string {
  return at < 0 ? text : text.slice(0, at);
}

function after(text: string, at: number, part: string): string {
  return at < 0 ? text : text.slice(at + part.length);
}

function isLiteral(pattern: string): boolean {
  return /^[\w:/ -]+$/.test(pattern);
}
