import { posix } from "node:path";
import { anyTrue, joinText, negate, Unknown } from "../../../kit.ts";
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

/** Calls one of Elixir's own functions that takes no callback; `undefined` if the result is not known. */
export function applyBuiltIn(
  name: string,
  args: readonly Value[],
  line: number,
  context: ScriptContext,
): Value | undefined {
  const [first = null, second = null] = args;
  switch (name) {
    case "Mix.env":
      return new Atom(context.env);
    case "System.get_env":
      return new Choice(second, unknownAt(line));
    case "System.fetch_env":
      return new Choice(new Atom("error"), unknownAt(line));
    case "File.dir?":
      return new Choice(false, unknownAt(line));
    case "__DIR__":
      return context.folder;
    case "raise":
    case "Mix.raise":
      return [];
  }
  if (first instanceof Unknown) return undefined;
  return logic(name, first, second) ?? (isList(first) ? listFunction(name, first, args.slice(1)) : undefined) ??
    textFunction(name, args) ?? fileFunction(name, args, line, context) ?? accessor(name, args);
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

function listFunction(name: string, list: readonly Value[], [second, third]: readonly Value[]): Value | undefined {
  switch (name) {
    case "Enum.join":
      return concatenate(list, asText(second));
    case "List.flatten":
    case "Enum.concat":
      return list.flat();
    case "Enum.sort":
    case "Enum.uniq":
    case "Enum.into":
    case "Enum.to_list":
    case "Map.new":
      return list;
    case "hd":
    case "List.first":
      return list[0];
    case "Keyword.merge":
    case "Map.merge":
      return second === undefined ? undefined : [second, list].flat();
    case "Keyword.put":
    case "Map.put":
      return third === undefined ? undefined : [new Tuple([second, third], 0), ...list];
  }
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

function fileFunction(
  name: string,
  args: readonly Value[],
  line: number,
  { folder, read }: ScriptContext,
): Value | undefined {
  const paths = args.flat().filter((arg) => typeof arg === "string");
  if (!paths.length || paths.length < args.flat().length) return undefined;
  if (name === "Path.join") return paths.reduce((left, right) => posix.join(left, right));
  if (name === "Path.expand" || name === "Path.absname") return posix.resolve(folder, paths[1] ?? "", paths[0]);
  if (name === "Path.dirname") return posix.dirname(paths[0]);
  const text = /^File\.(?:read!?|exists\?)$/.test(name) ? read(posix.resolve(folder, paths[0])) : undefined;
  // `read` finds only files, so the path may still exist as a folder.
  if (name === "File.exists?") return typeof text === "string" || new Choice(false, unknownAt(line));
  if (text === undefined || name === "File.read!") return text ?? undefined;
  return new Tuple(text === null ? [new Atom("error"), new Atom("enoent")] : [new Atom("ok"), text], line);
}
