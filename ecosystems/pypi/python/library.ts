import { posix } from "node:path";
import { UNKNOWN } from "../../../kit.ts";
import { MAX_CHAINED_LISTS, MAX_ITEMS, MAX_NAME_PARTS } from "./limits.ts";
import {
  addRest,
  alternatives,
  asLiteral,
  asText,
  asTexts,
  type Dict,
  either,
  fill,
  index,
  iterate,
  joinPaths,
  joinValues,
  makeList,
  merge,
  NONE,
  toValue,
  type Value,
  withHints,
} from "./values.ts";

/** A call of a built-in function or method, with its arguments evaluated. */
export interface Invocation {
  readonly name: string;
  readonly args: readonly Value[];
  readonly keywords: Dict;
  /** The folder that relative paths start from. */
  readonly folder: string;
  /** Whether the call is under a condition whose outcome is unknown. */
  readonly isUncertain?: boolean;
}

const FILE = /\.(py|txt|in|pip|toml|json|cfg)$|(^|\/)\.?VERSION$/i;
/** Functions whose result can be treated as their first argument. */
const SAME_VALUE = /^(str|unicode|normpath|fspath|compile|dedent|convert_path|copy|deepcopy|(Strict|Loose)?Version)$/;
const COLLECTION = /^(list|tuple|set|frozenset|sorted)$/;

function fileContent(path: string, folder: string): Value {
  return { kind: "content", path: path.startsWith("/") ? path.slice(1) : posix.join(folder, path), hints: [] };
}

/** An unknown function that is given a file or a file's name is assumed to extract a value from that file. */
export function callUnknownFunction({ args, folder }: Pick<Invocation, "args" | "folder">): Value {
  const content = args.find((arg) => arg.kind === "content");
  if (content) return withHints(content, args);
  const file = args.findLast((arg) => arg.kind === "text" && FILE.test(arg.text));
  return file?.kind === "text" ? fileContent(file.text, folder) : UNKNOWN;
}

/** Models a built-in or a function of the standard library, by the last part of its name. */
export function callFunction(call: Invocation): Value {
  const { name, args, keywords, folder } = call;
  const [first = NONE, second = UNKNOWN] = args;
  const texts = asTexts(args);
  if (/^(join|Path|PurePath)$/.test(name)) return toValue(texts && joinPaths(texts));
  if (name === "getcwd" || name === "cwd") return toValue(posix.join("/", folder));
  if (/^(abspath|realpath)$/.test(name)) return toValue(texts && joinPaths(["/", folder, ...texts]));
  if (name === "dirname") return toValue(texts?.[0] && posix.dirname(texts[0]));
  if (name === "open" || name === "file") return first.kind === "text" ? fileContent(first.text, folder) : UNKNOWN;
  if (SAME_VALUE.test(name)) return first.kind === "constant" ? toValue(asText(first)) : first;
  if (name === "len") return first.kind === "list" && !first.isInexact ? toValue(first.items.length) : UNKNOWN;
  if (COLLECTION.test(name) || name === "map" || name === "filter") {
    const source = COLLECTION.test(name) ? first : second;
    if (source.kind === "content" || source.kind === "import") return source;
    const { items, isInexact } = iterate(args.length === 0 ? makeList([]) : source);
    return makeList([...items], isInexact || name === "filter");
  }
  if (/^(chain|from_iterable|sum)$/.test(name)) {
    const lists = name === "chain" ? args : [...iterate(first).items, ...args.slice(1)];
    return lists.length > MAX_CHAINED_LISTS ? UNKNOWN : makeList(lists.flatMap((list) => iterate(list).items), true);
  }
  if (name === "dict" || name === "OrderedDict") {
    const dict: Dict = { kind: "dict", entries: new Map() };
    for (const source of [...args, keywords]) merge(dict, source);
    return dict;
  }
  if (name === "__import__" || name === "import_module") {
    return texts?.[0] ? { kind: "import", parts: texts[0].split(".").slice(0, MAX_NAME_PARTS) } : UNKNOWN;
  }
  return /^(sub|getenv|get|exists|isfile|check_output|run|Popen)$/.test(name) ? UNKNOWN : callUnknownFunction(call);
}

function textMethod(text: string, call: Invocation): Value {
  const { name, args, keywords, folder } = call;
  const [first, second] = asTexts(args) ?? [];
  if (name === "format") return fill(text, "{}", args, keywords);
  if (name === "join") {
    const { items, isInexact } = iterate(args[0] ?? UNKNOWN);
    // A tuple from another file is joined once that file has been read.
    if (isInexact) return text === "." && items.length === 1 && items[0].kind !== "text" ? items[0] : UNKNOWN;
    return joinValues(items, text);
  }
  if (/^(read_text|read_bytes|open)$/.test(name)) return fileContent(text, folder);
  if (/^(resolve|absolute|as_posix|encode|decode)$/.test(name)) return toValue(text);
  if (/^[lr]?strip$/.test(name) && args.length === 0) return toValue(text.trim());
  if (name === "lower") return toValue(text.toLowerCase());
  if (name === "splitlines") return makeList(text.split("\n").map(toValue));
  if (name === "split" && args.length === 0) return makeList(text.trim().split(/\s+/).map(toValue));
  const content = args.find((arg) => arg.kind === "content");
  if (content) return withHints(content, [...args, toValue(text)]);
  if (!first) return UNKNOWN;
  if (name === "split" && args.length === 1) return makeList(text.split(first).map(toValue));
  if (name === "replace" && args.length === 2) return joinValues(text.split(first).map(toValue), second);
  if (name === "joinpath") return toValue(joinPaths([text, ...asTexts(args) ?? []]));
  if (name === "with_name") return toValue(posix.join(posix.dirname(text), first));
  if (name === "startswith") return toValue(text.startsWith(first));
  return name === "endswith" ? toValue(text.endsWith(first)) : UNKNOWN;
}

/** Sets a key. If the assignment may not run, the old value stays as an alternative. */
export function setEntry(dict: Dict, key: string | undefined, value: Value, isUncertain = false): void {
  if (key === undefined || dict.entries.size > MAX_ITEMS) {
    return addRest(dict, value.kind === "content" ? value : UNKNOWN);
  }
  const old = isUncertain ? dict.entries.get(key) : undefined;
  dict.entries.set(key, old ? either([old, value]) : value);
}

function dictMethod(dict: Dict, { name, args, keywords, isUncertain }: Invocation): Value {
  const key = asText(args[0]);
  const isAbsent = key !== undefined && !dict.entries.has(key) && !dict.rest;
  const rest = dict.rest ? [UNKNOWN] : [];
  if (name === "update") {
    for (const source of [...args.flatMap(alternatives), keywords]) {
      merge(dict, source, (each, value) => setEntry(dict, each, value, isUncertain || args[0]?.kind === "either"));
    }
  }
  if (name === "setdefault" && isAbsent) setEntry(dict, key, args[1] ?? NONE);
  if (/^(get|pop|setdefault)$/.test(name)) return isAbsent ? args[1] ?? NONE : index(dict, args[0] ?? UNKNOWN);
  if (name === "copy") return { ...dict, entries: new Map(dict.entries) };
  if (name === "values") return makeList([...dict.entries.values(), ...rest]);
  if (name === "items") return makeList([...[...dict.entries].map(([k, v]) => makeList([toValue(k), v])), ...rest]);
  return name === "keys" ? iterate(dict) : UNKNOWN;
}

/** Models a method of text, paths, lists, dictionaries and open files. */
export function callMethod(of: Value, call: Invocation): Value {
  const { name, args } = call;
  if (of.kind === "text") return textMethod(of.text, call);
  if (of.kind === "dict") return dictMethod(of, call);
  if (of.kind === "content") {
    // These calls would change the version, not just extract it.
    const alters = /^(r?split|r?partition|replace)$/.test(name) &&
      args.some((arg) => /^[-.+]$|^[-.+]?(dev|rc|post)/.test(String(asLiteral(arg))));
    return alters ? UNKNOWN : withHints(of, args);
  }
  if (of.kind !== "list") return callUnknownFunction(call);
  if (name === "copy") return makeList([...of.items], of.isInexact);
  const source = /^(extend|update)$/.test(name) ? iterate(args[0] ?? UNKNOWN) : undefined;
  const added = source?.items ?? (/^(append|add|insert)$/.test(name) ? args.slice(-1) : []);
  of.isInexact ||= call.isUncertain || source?.isInexact || !/^(append|extend|index|count)$/.test(name);
  if (of.items.length + added.length <= MAX_ITEMS) of.items.push(...added);
  else of.items[0] = UNKNOWN;
  return UNKNOWN;
}
