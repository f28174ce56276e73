/** Stands for what only running the build would tell. Inside a string it marks the unknown part. */
export const UNKNOWN = "\0";

const MAX_TEXT = 100_000;
export const MAX_ITEMS = 50_000;

/** A map that has {@linkcode UNKNOWN} as a key may hold more than is known. */
export type Table = Map<string, Value>;
export type Value = string | number | boolean | null | Value[] | Table | Thing;

/** Where something was said. */
export interface Site {
  readonly file: string;
  readonly line: number;
  /** False under a condition that could not be decided. */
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
  readonly receiver?: Thing;
  /** Whether the block might not run at all. */
  readonly inDoubt?: boolean;
}

/** An object of the script's world. Each hook answers `undefined`, or is left out, for what the object lacks. */
export class Thing {
  get?(name: string): Value | undefined;
  set?(name: string, value: Value, site: Site): boolean;
  call?(call: Call): Value | undefined;
  /** Like `get`, for a name that nothing in scope is known to have. */
  guess?(name: string): Value;
  /** Like `call`, for a name that nothing in scope is known to have. */
  guessCall?(call: Call): Value;
  /** The plain value that it stands for. */
  plain?(): Value | undefined;
}

/** A closure, lambda or function. */
export abstract class Block extends Thing {
  abstract run(args: readonly Value[], options?: RunOptions): Value;
}

export function plain(value: Value | undefined): Value | undefined {
  return value instanceof Thing ? value.plain?.() ?? value : value;
}

/** The value as it would be interpolated. */
export function textOf(value: Value | undefined): string {
  const simple = plain(value);
  return simple === undefined || typeof simple === "object" ? UNKNOWN : String(simple);
}

/** The value's text, if all of it is known. */
export function knownText(value: Value | undefined): string | undefined {
  const text = textOf(value);
  return text.includes(UNKNOWN) ? undefined : text;
}

export function joinText(parts: readonly string[], separator = ""): string {
  const length = parts.reduce((sum, part) => sum + part.length + separator.length, 0);
  return length > MAX_TEXT ? UNKNOWN : parts.join(separator);
}

/** Groovy's truth, or `undefined` if it cannot be told. */
export function truthOf(value: Value): boolean | undefined {
  if (value instanceof Thing) return undefined;
  if (Array.isArray(value) || value instanceof Map) return (Array.isArray(value) ? value.length : value.size) > 0;
  return typeof value === "string" && value.includes(UNKNOWN) ? undefined : Boolean(value);
}

/** What a variable holds after an assignment that may not have happened. */
export function settled(before: Value | undefined, after: Value, isCertain: boolean): Value {
  if (isCertain || before === undefined || before === after) return after;
  // Lists of dependencies grow under conditions, and every branch's dependencies count.
  return Array.isArray(before) && Array.isArray(after)
    ? [...new Set([...before, ...after])].slice(0, MAX_ITEMS)
    : UNKNOWN;
}

/** The members of nested lists, each list taken once, so that one that holds itself does no harm. */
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
  return key.includes(UNKNOWN) ? UNKNOWN : table.get(key) ?? (table.has(UNKNOWN) ? UNKNOWN : null);
}

export function store(table: Table, key: string, value: Value, isCertain: boolean): void {
  if (key.includes(UNKNOWN)) table.set(UNKNOWN, UNKNOWN);
  else table.set(key, settled(table.get(key), value, isCertain));
}

/** What a loop over the value visits; a map gives pairs. */
export function itemsOf(value: Value): Value[] | undefined {
  const simple = plain(value);
  if (simple instanceof Map) return [...simple].map(([key, item]) => [key, item]);
  return Array.isArray(simple) ? [...simple] : undefined;
}

/** Like a chain of `??`, but `null` is an answer. */
export function firstAnswer(...questions: (() => Value | undefined)[]): Value | undefined {
  for (const question of questions) {
    const answer = question();
    if (answer !== undefined) return answer;
  }
  return undefined;
}
