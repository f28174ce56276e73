import type { Clause } from "./syntax.ts";

export class Atom {
  constructor(readonly name: string) {}
}

export class Tuple {
  constructor(readonly items: readonly Value[], readonly line: number) {}
}

/** A value that cannot be known without running the code. `inputs` are the lists that it was computed from. */
export class Unknown {
  constructor(readonly line: number, readonly inputs: readonly Value[] = []) {}
}

/** A value that depends on the machine. `likely` is what it is with no environment variable set. */
export class Choice {
  constructor(readonly likely: Value, readonly other: Value) {}
}

export class Closure {
  constructor(readonly clauses: readonly Clause[], readonly variables: Variables) {}
}

/** In a list, a {@linkcode Choice} or an {@linkcode Unknown} may stand for several items, as after `++`. */
export type Value = null | boolean | number | string | Atom | Tuple | Unknown | Choice | Closure | readonly Value[];

export type Variables = Map<string, Value>;

export function isList(value: Value | undefined): value is readonly Value[] {
  return Array.isArray(value);
}

/** The value with no environment variable set. */
export function likely<T extends Value | undefined>(value: T): Value | Exclude<T, Value> {
  let current: Value | undefined = value;
  while (current instanceof Choice) current = current.likely;
  return current as Value;
}

/** A string's text or an atom's name. */
export function nameOf(value: Value | undefined): string | undefined {
  return typeof value === "string" ? value : value instanceof Atom ? value.name : undefined;
}

/** A keyword list's value for a key; an {@linkcode Unknown} if only a part that is not known could hold it. */
export function keyword(list: Value | undefined, key: string): Value | undefined {
  const pending = [list];
  let unknown: Unknown | undefined;
  for (let steps = 0; pending.length && steps < 10_000; steps++) {
    const item = likely(pending.pop());
    if (item instanceof Tuple && nameOf(item.items[0]) === key) return item.items[1];
    if (item instanceof Unknown) unknown ??= item;
    if (isList(item)) pending.push(...item.slice(0, 1000).reverse());
  }
  return unknown;
}

/** Whether two values are equal; `undefined` if that cannot be told. */
export function same(a: Value, b: Value): boolean | undefined {
  if (a instanceof Unknown || b instanceof Unknown || a instanceof Choice || b instanceof Choice) return undefined;
  if (a instanceof Atom || b instanceof Atom) return a instanceof Atom && b instanceof Atom && a.name === b.name;
  return a && b && typeof a === "object" && typeof b === "object" ? undefined : a === b;
}

export function isTruthy(value: Value): boolean | undefined {
  return value instanceof Unknown ? undefined : value !== null && value !== false;
}
