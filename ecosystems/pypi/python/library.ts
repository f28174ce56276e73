import { posix } from "node:path";
import { addRest, fill, index, joinPaths, merge } from "./operators.ts";
import {
  type Dict,
  either,
  itemsOf,
  joined,
  listOf,
  literalOf,
  MAX_ITEMS,
  NONE,
  optionsOf,
  textOf,
  textsOf,
  UNKNOWN,
  type Value,
  valueOf,
  withHints,
} from "./values.ts";

/** A call, as the models of Python's own functions and methods see it. */
export interface Invocation {
  readonly name: string;
  readonly args: readonly Value[];
  readonly keywords: Dict;
  /** The folder that relative paths start from. */
  readonly folder: string;
  /** Whether the call is made only under conditions that are not known. */
  readonly isUncertain?: boolean;
}

const FILE = /\.(py|txt|in|pip|toml|json|cfg)$|(^|\/)\.?VERSION$/i;
const SAME_VALUE =
  /^(str|unicode|Path|PurePath|normpath|fspath|compile|dedent|convert_path|copy|deepcopy|(Strict|Loose)?Version)$/;
const COLLECTION = /^(list|tuple|set|frozenset|sorted)$/;

function contentAt(path: string, folder: string): Value {
  return { kind: "content", path: path.startsWith("/") ? path.slice(1) : posix.join(folder, path), hints: [] };
}

/** A function that we know nothing of, given a file or its name, is taken to pick something out of that file. */
export function opaque({ args, folder }: Pick<Invocation, "args" | "folder">): Value {
  const content = args.find((arg) => arg.kind === "content");
  if (content) return withHints(content, args);
  const file = args.findLast((arg) => arg.kind === "text" && FILE.test(arg.text));
  return file?.kind === "text" ? contentAt(file.text, folder) : UNKNOWN;
}

/** Models a built-in or a function of the standard library, by its last name. */
export function callFunction(call: Invocation): Value {
  const { name, args, keywords, folder } = call;
  const [first = NONE, second = UNKNOWN] = args;
  const texts = textsOf(args);
  if (/^(join|Path|PurePath)$/.test(name)) return valueOf(texts && joinPaths(texts));
  if (name === "getcwd" || name === "cwd") return valueOf(posix.join("/", folder));
  if (/^(abspath|realpath)$/.test(name)) return valueOf(texts && joinPaths(["/", folder, ...texts]));
  if (name === "dirname") return valueOf(texts?.[0] && posix.dirname(texts[0]));
  if (name === "open" || name === "file") return first.kind === "text" ? contentAt(first.text, folder) : UNKNOWN;
  if (SAME_VALUE.test(name)) return first.kind === "constant" ? valueOf(textOf(first)) : first;
  if (name === "len") return first.kind === "list" && !first.isLoose ? valueOf(first.items.length) : UNKNOWN;
  if (COLLECTION.test(name) || name === "map" || name === "filter") {
    const source = COLLECTION.test(name) ? first : second;
    if (source.kind === "content" || source.kind === "import") return source;
    const { items, isLoose } = itemsOf(args.length === 0 ? listOf([]) : source);
    return listOf([...items], isLoose || name === "filter");
  }
  if (/^(chain|from_iterable|sum)$/.test(name)) {
    const lists = name === "chain" ? args : [...itemsOf(first).items, ...args.slice(1)];
    return lists.length > 100 ? UNKNOWN : listOf(lists.flatMap((list) => itemsOf(list).items), true);
  }
  if (name === "dict" || name === "OrderedDict") {
    const dict: Dict = { kind: "dict", entries: new Map() };
    for (const source of [...args, keywords]) merge(dict, source);
    return dict;
  }
  if (name === "__import__" || name === "import_module") {
    return texts?.[0] ? { kind: "import", parts: texts[0].split(".").slice(0, 12) } : UNKNOWN;
  }
  return /^(sub|getenv|get|exists|isfile|check_output|run|Popen)$/.test(name) ? UNKNOWN : opaque(call);
}

function textMethod(text: string, call: Invocation): Value {
  const { name, args, keywords, folder } = call;
  const [first, second] = textsOf(args) ?? [];
  if (name === "format") return fill(text, /\{(\w*)\}/, /[{}]/, args, keywords);
  if (name === "join") {
    const { items, isLoose } = itemsOf(args[0] ?? UNKNOWN);
    // A tuple from another file is joined once that file has been read.
    if (isLoose) return text === "." && items.length === 1 && items[0].kind !== "text" ? items[0] : UNKNOWN;
    return joined(items, text);
  }
  if (/^(read_text|read_bytes|open)$/.test(name)) return contentAt(text, folder);
  if (/^(resolve|absolute|as_posix|encode|decode)$/.test(name)) return valueOf(text);
  if (/^[lr]?strip$/.test(name) && args.length === 0) return valueOf(text.trim());
  if (name === "lower") return valueOf(text.toLowerCase());
  if (name === "splitlines") return listOf(text.split("\n").map(valueOf));
  if (name === "split" && args.length === 0) return listOf(text.trim().split(/\s+/).map(valueOf));
  if (!first) {
    return opaque({ args: args.some(({ kind }) => kind === "content") ? [...args, valueOf(text)] : [], folder });
  }
  if (name === "split" && args.length === 1) return listOf(text.split(first).map(valueOf));
  if (name === "replace" && args.length === 2) return joined(text.split(first).map(valueOf), second);
  if (name === "joinpath") return valueOf(joinPaths([text, ...textsOf(args) ?? []]));
  if (name === "with_name") return valueOf(posix.join(posix.dirname(text), first));
  return valueOf(
    name === "startswith" ? text.startsWith(first) : name === "endswith" ? text.endsWith(first) : undefined,
  );
}

/** Sets a key, keeping the old value as a possibility where the change may not happen. */
export function setEntry(dict: Dict, key: string | undefined, value: Value, isUncertain = false): void {
  if (key === undefined || dict.entries.size > MAX_ITEMS) {
    return addRest(dict, value.kind === "content" ? value : UNKNOWN);
  }
  const old = isUncertain ? dict.entries.get(key) : undefined;
  dict.entries.set(key, old ? either([old, value]) : value);
}

function dictMethod(dict: Dict, { name, args, keywords, isUncertain }: Invocation): Value {
  const key = textOf(args[0]);
  const isAbsent = key !== undefined && !dict.entries.has(key) && !dict.rest;
  const rest = dict.rest ? [UNKNOWN] : [];
  if (name === "update") {
    for (const source of [...args.flatMap(optionsOf), keywords]) {
      merge(dict, source, (each, value) => setEntry(dict, each, value, isUncertain || args[0]?.kind === "either"));
    }
  }
  if (name === "setdefault" && isAbsent) setEntry(dict, key, args[1] ?? NONE);
  if (/^(get|pop|setdefault)$/.test(name)) return isAbsent ? args[1] ?? NONE : index(dict, args[0] ?? UNKNOWN);
  if (name === "copy") return { ...dict, entries: new Map(dict.entries) };
  if (name === "values") return listOf([...dict.entries.values(), ...rest]);
  if (name === "items") return listOf([...[...dict.entries].map(([k, v]) => listOf([valueOf(k), v])), ...rest]);
  return name === "keys" ? itemsOf(dict) : UNKNOWN;
}

/** Models a method of text, paths, lists, dictionaries and open files. */
export function callMethod(of: Value, call: Invocation): Value {
  const { name, args } = call;
  if (of.kind === "text") return textMethod(of.text, call);
  if (of.kind === "dict") return dictMethod(of, call);
  if (of.kind === "content") {
    // These would change the version, not merely pick it out.
    const alters = /^(r?split|r?partition|replace)$/.test(name) &&
      args.some((arg) => /^[-.+]$|^[-.+]?(dev|rc|post)/.test(String(literalOf(arg))));
    return alters ? UNKNOWN : withHints(of, args);
  }
  if (of.kind !== "list") return opaque(call);
  if (name === "copy") return listOf([...of.items], of.isLoose);
  const source = /^(extend|update)$/.test(name) ? itemsOf(args[0] ?? UNKNOWN) : undefined;
  const added = source?.items ?? (/^(append|add|insert)$/.test(name) ? args.slice(-1) : []);
  of.isLoose ||= call.isUncertain || source?.isLoose || !/^(append|extend|index|count)$/.test(name);
  if (of.items.length + added.length <= MAX_ITEMS) of.items.push(...added);
  else of.items[0] = UNKNOWN;
  return UNKNOWN;
}
