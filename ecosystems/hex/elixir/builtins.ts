import { posix } from "node:path";
import { absolutePath, anyTrue, joinText, nameTable, negate, Unknown } from "../../../kit.ts";
import { asText, Atom, Choice, equals, isList, isTruthy, keyword, Tuple, unknownAt, type Value } from "./values.ts";

/** The longest string that is built. A longer one is unknown, so that a script cannot exhaust memory. */
const MAX_LENGTH = 100_000;

/** What a script can see beyond its own text. Paths are absolute. */
export interface ScriptContext {
  /** The script's folder, which is also the working directory. */
  readonly folder: string;
  /** The result of `Mix.env()`. */
  readonly env: string;
  /** A file's text: `null` if it is missing, `undefined` if it is not loaded or may not be read. */
  read(path: string): string | null | undefined;
}

/** Joins values as interpolation does; `undefined` if the result is not known. */
export function concatenate(values: readonly Value[], separator = ""): string | undefined {
  const parts = values.map((value) => value === null ? "" : typeof value === "number" ? String(value) : asText(value));
  const text = parts.includes(undefined) ? undefined : joinText(parts, separator, MAX_LENGTH);
  return text instanceof Unknown ? undefined : text;
}

/** A call's line, and what its script can see. */
type Site = ScriptContext & { readonly line: number };

/** The functions that give a result even if their first argument is unknown. */
const ENVIRONMENT_FUNCTIONS = nameTable<(site: Site, fallback: Value) => Value>({
  "Mix.env": ({ env }) => new Atom(env),
  "System.get_env": ({ line }, fallback) => new Choice(fallback, unknownAt(line)),
  "System.fetch_env": ({ line }) => new Choice(new Atom("error"), unknownAt(line)),
  "File.dir?": ({ line }) => new Choice(false, unknownAt(line)),
  "__DIR__": ({ folder }) => folder,
  "raise Mix.raise": () => [],
});

const LIST_FUNCTIONS = nameTable<(list: readonly Value[], second?: Value, third?: Value) => Value | undefined>({
  "Enum.join": (list, separator) => concatenate(list, asText(separator)),
  "List.flatten Enum.concat": (list) => list.flat(),
  "Enum.sort Enum.uniq Enum.into Enum.to_list Map.new": (list) => list,
  "hd List.first": (list) => list[0],
  "Keyword.merge Map.merge": (list, other) => other === undefined ? undefined : [other, list].flat(),
  "Keyword.put Map.put": (list, key = null, value) =>
    value === undefined ? undefined : [new Tuple([key, value], 0), ...list],
});

/** Calls one of Elixir's own functions that takes no callback; `undefined` if the result is not known. */
export function applyBuiltIn(name: string, args: readonly Value[], site: Site): Value | undefined {
  const [first = null, second = null] = args;
  const fromEnvironment = ENVIRONMENT_FUNCTIONS.get(name);
  if (fromEnvironment) return fromEnvironment(site, second);
  if (first instanceof Unknown) return undefined;
  const fromList = isList(first) ? LIST_FUNCTIONS.get(name)?.(first, args[1], args[2]) : undefined;
  return fromList ?? logic(name, first, second) ?? textFunction(name, args) ?? fileFunction(name, args, site) ??
    accessor(name, args);
}

function logic(name: string, first: Value, second: Value): Value | undefined {
  if (name === "!" || name === "not") return negate(isTruthy(first));
  if (name === "==" || name === "===") return equals(first, second);
  if (name === "!=" || name === "!==") return negate(equals(first, second));
  if (name === "is_nil") return first === null;
  if (name === "is_binary") return typeof first === "string";
  if (name === "is_atom") return first instanceof Atom;
  if (name === "is_tuple") return first instanceof Tuple;
  if (name === "is_list") return isList(first);
  if (name === "List.wrap") return isList(first) ? first : first === null ? [] : [first];
  if ((name !== "in" && name !== "not in") || !isList(second)) return undefined;
  const isIn = anyTrue(second.map((item) => equals(first, item)));
  return name === "in" ? isIn : negate(isIn);
}

function accessor(name: string, [first = null, second = null, fallback = null]: readonly Value[]): Value | undefined {
  if (name === "elem" && first instanceof Tuple && typeof second === "number") return first.items[second];
  if (name === "put_elem" && first instanceof Tuple) {
    return new Tuple(first.items.map((item, index) => index === second ? fallback : item), first.line);
  }
  const key = asText(second);
  if (!/^(?:Access|Keyword|Map)\.(?:get|fetch!)$/.test(name) || key === undefined) return undefined;
  return keyword(first, key) ?? fallback;
}

function textFunction(name: string, args: readonly Value[]): Value | undefined {
  if (name === "<>" || name === "to_string" || name === "Atom.to_string") return concatenate(args);
  const [text, other, replacement] = args.map((arg) => typeof arg === "string" ? arg : undefined);
  if (text === undefined) return undefined;
  if (/^~[sScC] /.test(name)) return text;
  const words = (): string[] => text.split(/\s+/).filter(Boolean);
  if (/^~[wW] /.test(name)) return words().map((word) => name.endsWith("a") ? new Atom(word) : word);
  if (name === "String.to_atom") return new Atom(text);
  if (/^String\.(?:trim|trim_trailing|strip|rstrip)$/.test(name)) {
    return args.length > 1 && other?.trim() !== "" ? undefined : text.trim();
  }
  if (name === "String.split") return args.length === 1 ? words() : other ? text.split(other) : undefined;
  if (name === "String.replace" && other && replacement !== undefined) {
    return concatenate(text.split(other), replacement);
  }
}

function fileFunction(name: string, args: readonly Value[], { folder, read, line }: Site): Value | undefined {
  const paths = args.flat().filter((arg) => typeof arg === "string");
  if (!paths.length || paths.length < args.flat().length) return undefined;
  if (name === "Path.join") return paths.reduce((left, right) => posix.join(left, right));
  if (name === "Path.expand" || name === "Path.absname") return absolutePath(folder, paths[1] ?? "", paths[0]);
  if (name === "Path.dirname") return posix.dirname(paths[0]);
  const text = /^File\.(?:read!?|exists\?)$/.test(name) ? read(absolutePath(folder, paths[0])) : undefined;
  // `read` finds only files, so the path may still exist as a folder.
  if (name === "File.exists?") return typeof text === "string" || new Choice(false, unknownAt(line));
  if (text === undefined || name === "File.read!") return text ?? undefined;
  return new Tuple(text === null ? [new Atom("error"), new Atom("enoent")] : [new Atom("ok"), text], line);
}
