import { contains, isOpaque, operate } from "./operators.ts";
import { textMethod } from "./text_methods.ts";
import {
  type Block,
  type Call,
  firstAnswer,
  flatten,
  itemsOf,
  joinText,
  lookUp,
  MAX_ITEMS,
  plain,
  store,
  type Table,
  textOf,
  Thing,
  truthOf,
  UNKNOWN,
  type Value,
} from "./values.ts";

export function words(text: string): ReadonlySet<string> {
  return new Set(text.split(" "));
}

const UNWRAPPING = words(
  "get getOrNull orNull asProvider toList toSet toMutableList toTypedArray toMap asSequence unique distinct sorted sort asImmutable entrySet entries forUseAtConfigurationTime requiredVersion",
);
const LOOPS = words("each forEach onEach eachWithIndex map collect mapNotNull flatMap collectMany");
const FILTERS = words("filter findAll matching filterNot");
const FINDERS = words("find first firstOrNull single");
const LISTS = words(
  "listOf setOf arrayOf mutableListOf mutableSetOf arrayListOf listOfNotNull sequenceOf emptyList Pair ArrayList",
);
const MAPS = words("mapOf mutableMapOf hashMapOf linkedMapOf emptyMap Properties HashMap LinkedHashMap");
const PASSING = words("uri URI URL FileInputStream FileReader InputStreamReader requireNotNull checkNotNull");
const PAIR_PARTS = new Map([["key", 0], ["first", 0], ["value", 1], ["second", 1]]);

/** A function of Groovy's or Kotlin's own library; `undefined` if there is none of that name. */
export function libraryFunction({ name, args, block }: Call): Value | undefined {
  if (LISTS.has(name)) return [...args];
  if (MAPS.has(name)) return new Map(args.flatMap((pair) => entriesOf(pair)));
  if (PASSING.has(name)) return args[0];
  if (name === "with" && block) return withReceiver(args[0] ?? UNKNOWN, block);
  return ["run", "lazy", "provider"].includes(name) ? block?.run([]) : undefined;
}

function entriesOf(value: Value): [string, Value][] {
  if (value instanceof Map) return [...value];
  return [Array.isArray(value) && value.length === 2 ? [textOf(value[0]), value[1]] : [UNKNOWN, UNKNOWN]];
}

/** `target.key` or `target[key]`. */
export function propertyOf(target: Value, key: Value): Value {
  const name = textOf(key);
  if (target instanceof Thing) {
    const found = firstAnswer(() => target.get?.(name), () => target.guess?.(name));
    return found === undefined ? UNKNOWN : found;
  }
  if (target instanceof Map) {
    return name === "values" && !target.has(name) ? [...target.values()] : lookUp(target, name);
  }
  if (Array.isArray(target)) return target[typeof key === "number" ? key : PAIR_PARTS.get(name) ?? -1] ?? UNKNOWN;
  if (name === "isPresent" || name === "present") return isOpaque(target) ? UNKNOWN : target !== null;
  return target === null || UNWRAPPING.has(name) ? target : UNKNOWN;
}

/** A method of the languages' own libraries; `undefined` if there is none of that name. */
export function libraryMethod(target: Value, call: Call): Value | undefined {
  const { name, args, block } = call;
  if (UNWRAPPING.has(name) && args.length === 0) return target;
  if (name === "toString") return target === null ? null : textOf(target);
  if (name === "isPresent") return propertyOf(target, name);
  if (name === "getOrElse" || name === "orElse") return target ?? args[0] ?? UNKNOWN;
  const fromBlock = block && blockMethod(target, name, block);
  if (fromBlock !== undefined) return fromBlock;
  const simple = plain(target) ?? null;
  if (simple instanceof Map) return tableMethod(simple, call);
  if (Array.isArray(simple)) return listMethod(simple, call);
  return simple === null && !name.startsWith("is") ? null : textMethod(simple ?? "", name, args);
}

function withReceiver(target: Value, block: Block): Value {
  return block.run([target], { receiver: target instanceof Thing ? target : undefined });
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
  const items = itemsOf(target);
  if (FILTERS.has(name) && items) return items.filter((item) => truthOf(block.run([item])) !== (name === "filterNot"));
  if (FINDERS.has(name) && items) {
    const answers = items.map((item) => truthOf(block.run([item])));
    const found = answers.findIndex((answer) => answer !== false);
    return found < 0 ? null : answers[found] ? items[found] : UNKNOWN;
  }
  if (!LOOPS.has(name)) return undefined;
  // What is not a collection is a provider, or a collection that was not worked out.
  if (!items) return block.run([name === "map" ? target : UNKNOWN], { inDoubt: isOpaque(target) });
  const results = items.map((item, index) => block.run(name === "eachWithIndex" ? [item, index] : [item]));
  return name === "flatMap" || name === "collectMany" ? flatten(results) : /each/i.test(name) ? target : results;
}

class TableReceiver extends Thing {
  readonly #table: Table;

  constructor(table: Table) {
    super();
    this.#table = table;
  }

  override call(call: Call): Value | undefined {
    return tableMethod(this.#table, call);
  }
}

function tableMethod(table: Table, { name, args, named, site }: Call): Value | undefined {
  const key = textOf(args[0]);
  switch (name) {
    case "get":
    case "getValue":
    case "getProperty":
    case "getOrDefault":
      return lookUp(table, key) ?? args[1] ?? null;
    case "containsKey":
      return contains(table, key);
    case "values":
      return [...table.values()];
    case "keySet":
    case "stringPropertyNames":
      return [...table.keys()];
    case "put":
    case "set":
    case "setProperty":
      store(table, key, args[1] ?? UNKNOWN, site.isCertain);
      return null;
    case "putAll":
    case "load": {
      const source = args[0] instanceof Thing ? propertyOf(args[0], "properties") : args[0] ?? named;
      for (const [key, value] of entriesOf(source)) store(table, key, value, site.isCertain);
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
      return contains(list, args[0] ?? UNKNOWN);
    case "get":
      return propertyOf(list, args[0]);
    case "first":
    case "last":
      return list.at(name === "first" ? 0 : -1) ?? UNKNOWN;
    case "flatten":
      return flatten(list);
    case "join":
    case "joinToString":
      return args.length === 1 ? joinText(list.map(textOf), textOf(args[0])) : UNKNOWN;
  }
  return undefined;
}
