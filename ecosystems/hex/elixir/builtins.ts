import { posix } from "node:path";
import { Atom, Choice, isList, isTruthy, keyword, nameOf, same, Tuple, Unknown, type Value } from "./values.ts";

const MAX_LENGTH = 100_000;

/** What a script sees beyond itself. Paths are absolute. */
export interface Surroundings {
  /** The script's folder, which is also the working directory. */
  readonly folder: string;
  /** What `Mix.env()` gives. */
  readonly env: string;
  /** A file's text: `null` if it is missing, `undefined` if it is not to be had. */
  read(path: string): string | null | undefined;
}

/** A string made of these values, as interpolation makes it. */
export function concatenated(values: readonly Value[], separator = ""): string | undefined {
  const parts = values.map((value) => value === null ? "" : typeof value === "number" ? String(value) : nameOf(value));
  const length = parts.reduce((sum, part) => sum + (part?.length ?? Infinity) + separator.length, 0);
  return length > MAX_LENGTH ? undefined : parts.join(separator);
}

/** The result of one of Elixir's own functions that takes no function; `undefined` if it is not known. */
export function applyBuiltIn(
  name: string,
  args: readonly Value[],
  line: number,
  around: Surroundings,
): Value | undefined {
  const [first = null, second = null] = args;
  switch (name) {
    case "Mix.env":
      return new Atom(around.env);
    case "System.get_env":
      return new Choice(second, new Unknown(line));
    case "System.fetch_env":
      return new Choice(new Atom("error"), new Unknown(line));
    case "File.dir?":
      return new Choice(false, new Unknown(line));
    case "__DIR__":
      return around.folder;
    case "raise":
    case "Mix.raise":
      return [];
  }
  if (first instanceof Unknown) return undefined;
  return logic(name, first, second) ?? (isList(first) ? listFunction(name, first, args.slice(1)) : undefined) ??
    textFunction(name, args) ?? fileFunction(name, args, line, around) ?? accessor(name, args);
}

function logic(name: string, first: Value, second: Value): Value | undefined {
  const negated = (result: boolean | undefined): boolean | undefined => result === undefined ? undefined : !result;
  if (name === "!" || name === "not") return negated(isTruthy(first));
  if (name === "==" || name === "===") return same(first, second);
  if (name === "!=" || name === "!==") return negated(same(first, second));
  if (name === "is_nil") return first === null;
  if (name === "is_binary") return typeof first === "string";
  if (name === "is_atom") return first instanceof Atom;
  if (name === "is_tuple") return first instanceof Tuple;
  if (name === "is_list") return isList(first);
  if (name === "List.wrap") return isList(first) ? first : first === null ? [] : [first];
  if ((name !== "in" && name !== "not in") || !isList(second)) return undefined;
  const results = second.map((item) => same(first, item));
  const isIn = results.includes(true) || (results.includes(undefined) ? undefined : false);
  return name === "in" ? isIn : negated(isIn);
}

function accessor(name: string, [first = null, second = null, fallback = null]: readonly Value[]): Value | undefined {
  if (name === "elem" && first instanceof Tuple && typeof second === "number") return first.items[second];
  if (name === "put_elem" && first instanceof Tuple) {
    return new Tuple(first.items.map((item, index) => index === second ? fallback : item), first.line);
  }
  const key = nameOf(second);
  if (!/^(?:Access|Keyword|Map)\.(?:get|fetch!)$/.test(name) || key === undefined) return undefined;
  return keyword(first, key) ?? fallback;
}

function listFunction(name: string, list: readonly Value[], [second, third]: readonly Value[]): Value | undefined {
  switch (name) {
    case "Enum.join":
      return concatenated(list, nameOf(second));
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
  if (name === "<>" || name === "to_string" || name === "Atom.to_string") return concatenated(args);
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
    return concatenated(text.split(other), replacement);
  }
}

function fileFunction(
  name: string,
  args: readonly Value[],
  line: number,
  { folder, read }: Surroundings,
): Value | undefined {
  const paths = args.flat().filter((arg) => typeof arg === "string");
  if (!paths.length || paths.length < args.flat().length) return undefined;
  if (name === "Path.join") return paths.reduce((left, right) => posix.join(left, right));
  if (name === "Path.expand" || name === "Path.absname") return posix.resolve(folder, paths[1] ?? "", paths[0]);
  if (name === "Path.dirname") return posix.dirname(paths[0]);
  const text = /^File\.(?:read!?|exists\?)$/.test(name) ? read(posix.resolve(folder, paths[0])) : undefined;
  // Only files are looked for, so a folder may be there all the same.
  if (name === "File.exists?") return typeof text === "string" || new Choice(false, new Unknown(line));
  if (text === undefined || name === "File.read!") return text ?? undefined;
  return new Tuple(text === null ? [new Atom("error"), new Atom("enoent")] : [new Atom("ok"), text], line);
}
