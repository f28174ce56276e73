import { commonValue, GAP, joinText, textOrUnknown, type Truth, UNKNOWN, Unknown } from "../../../../kit.ts";

/** A loop can double a string or a list at each step. A longer string is unknown, and a longer list is cut. */
export const MAX_TEXT_LENGTH = 100_000;
export const MAX_ITEMS = 50_000;

/** A script's map. If it has {@linkcode GAP} as a key, it may have entries that are not known. */
export type Table = Map<string, Value>;
export type Value = string | number | boolean | null | Value[] | Table | ScriptObject | Unknown;

/** The position of a call or an assignment. */
export interface Site {
  readonly file: string;
  readonly line: number;
  /** False inside a condition whose outcome is unknown. */
  readonly isCertain: boolean;
}

export interface Call {
  readonly name: string;
  /** The positional arguments, without a trailing block. */
  readonly args: readonly Value[];
  readonly named: Table;
  readonly block?: Block;
  readonly type?: string;
  readonly site: Site;
}

export interface RunOptions {
  /** What the block's unqualified names refer to first. */
  readonly receiver?: ScriptObject;
  /** Whether the block might not run at all. */
  readonly isConditional?: boolean;
}

/** An object that a script can use. A method is left out, or returns `undefined`, for a member that it lacks. */
export class ScriptObject {
  get?(name: string): Value | undefined;
  set?(name: string, value: Value, site: Site): boolean;
  call?(call: Call): Value | undefined;
  /** The fallback for `get`, used when no object in scope has the name. */
  getMissing?(name: string): Value;
  /** The fallback for `call`, used when no object in scope has the name. */
  callMissing?(call: Call): Value;
  /** Its value as a string, list or map, if it has one. */
  plain?(): Value | undefined;
}

/** A closure, lambda or function. */
export abstract class Block extends ScriptObject {
  abstract run(args: readonly Value[], options?: RunOptions): Value;
}

/** The set of the names in a space-separated list. */
export function words(text: string): ReadonlySet<string> {
  return new Set(text.split(" "));
}

/** A lookup table, from an object in which a key may list several names, separated by spaces. */
export function byName<T>(table: Record<string, T>): ReadonlyMap<string, T> {
  return new Map(Object.entries(table).flatMap(([names, value]) => names.split(" ").map((name) => [name, value])));
}

/** An object that has methods, but no properties. */
export function objectWithMethods(call: (call: Call) => Value | undefined): ScriptObject {
  return Object.assign(new ScriptObject(), { call });
}

export function plain(value: Value | undefined): Value | undefined {
  return value instanceof ScriptObject ? value.plain?.() ?? value : value;
}

/** The value as it would be interpolated, with a {@linkcode GAP} for each part that is unknown. */
export function toText(value: Value | undefined): string {
  const simple = plain(value);
  if (simple instanceof Unknown) return simple.text;
  return simple === undefined || typeof simple === "object" ? GAP : String(simple);
}

/** The value's text, if all of it is known. */
export function knownText(value: Value | undefined): string | undefined {
  const text = toText(value);
  return text.includes(GAP) ? undefined : text;
}

/** Whether the value is a string, or an unknown value that may be one. */
export function isText(value: Value | undefined): value is string | Unknown {
  return typeof value === "string" || value instanceof Unknown;
}

export function concat(parts: readonly Value[], separator = ""): Value {
  return joinText(parts.map(toText), separator, MAX_TEXT_LENGTH);
}

/** The value as a condition, by Groovy's rules. */
export function toTruth(value: Value): Truth {
  if (value instanceof ScriptObject || value instanceof Unknown) return undefined;
  if (value instanceof Map) return value.size > 0;
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

/** A variable's value after an assignment, which may not have run unless `isCertain`. */
export function mergeAssignment(before: Value | undefined, after: Value, isCertain: boolean): Value {
  if (isCertain || before === undefined || before === after) return after;
  // Builds add to lists of dependencies under conditions, and the dependencies of every branch count.
  return Array.isArray(before) && Array.isArray(after)
    ? [...new Set([...before, ...after])].slice(0, MAX_ITEMS)
    : commonValue(before, after);
}

/** The items of nested lists. Each list is visited once, since a list can contain itself. */
export function flatten(values: readonly Value[]): Value[] {
  const flat: Value[] = [];
  const seen = new Set<Value>();
  const waiting = values.toReversed();
  for (let value = waiting.pop(); value !== undefined && flat.length < MAX_ITEMS; value = waiting.pop()) {
    const simple = plain(value);
    if (!Array.isArray(simple)) flat.push(value);
    else if (!seen.has(simple)) {
      seen.add(simple);
      for (const item of simple.toReversed()) waiting.push(item);
    }
  }
  return flat;
}

export function lookUp(table: Table, key: string): Value {
  return key.includes(GAP) ? UNKNOWN : table.get(key) ?? (table.has(GAP) ? UNKNOWN : null);
}

export function setEntry(table: Table, key: string, value: Value, isCertain: boolean): void {
  if (key.includes(GAP)) table.set(GAP, UNKNOWN);
  else table.set(key, mergeAssignment(table.get(key), value, isCertain));
}

/** The items that a loop over the value visits; for a map, its key-value pairs. */
export function toItems(value: Value): Value[] | undefined {
  const simple = plain(value);
  if (simple instanceof Map) return [...simple].map(([key, item]) => [textOrUnknown(key), item]);
  return Array.isArray(simple) ? [...simple] : undefined;
}

/** The first result that is not `undefined`. Unlike `??`, it stops at `null`, which is a script's value. */
export function firstDefined(...lookUps: (() => Value | undefined)[]): Value | undefined {
  for (const attempt of lookUps) {
    const result = attempt();
    if (result !== undefined) return result;
  }
  return undefined;
}
