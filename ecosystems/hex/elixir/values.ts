import { allTrue, type Truth, Unknown } from "../../../kit.ts";
import { callArguments, type Clause, type Node, type Scalar } from "./syntax.ts";

// Limits on one search of a keyword list, which an untrusted script can make huge.
const MAX_KEYWORD_STEPS = 10_000;
const MAX_KEYWORDS = 1000;

export class Atom {
  constructor(readonly name: string) {}
}

export class Tuple {
  constructor(readonly items: readonly Value[], readonly line: number) {}
}

/** Where an unknown value came from. `inputs` are the lists that it was computed from. */
interface Cause {
  readonly line: number;
  readonly inputs: readonly Value[];
}

/** A value that depends on the machine. `likely` is what it is with no environment variable set. */
export class Choice {
  constructor(readonly likely: Value, readonly other: Value) {}
}

export class Closure {
  constructor(readonly clauses: readonly Clause[], readonly variables: Variables) {}
}

/** In a list, a {@linkcode Choice} or an {@linkcode Unknown} may stand for several items, as after `++`. */
export type Value = Scalar | Atom | Tuple | Unknown<Cause> | Choice | Closure | readonly Value[];

export type Variables = Map<string, Value>;

export function unknownAt(line: number, inputs: readonly Value[] = []): Value {
  return new Unknown({ line, inputs });
}

export function isList(value: Value | undefined): value is readonly Value[] {
  return Array.isArray(value);
}

/** The value that a {@linkcode Choice} has with no environment variable set. Any other value is returned as it is. */
export function likely<T extends Value | undefined>(value: T | Value): T | Value {
  while (value instanceof Choice) value = value.likely;
  return value;
}

/** A string's text or an atom's name. */
export function asText(value: Value | undefined): string | undefined {
  return typeof value === "string" ? value : value instanceof Atom ? value.name : undefined;
}

/** A keyword list's value for a key; an {@linkcode Unknown} if the key could only be in an unknown part. */
export function keyword(list: Value | undefined, key: string): Value | undefined {
  const pending = [list];
  let unknown: Value | undefined;
  for (let steps = 0; pending.length && steps < MAX_KEYWORD_STEPS; steps++) {
    const item = likely(pending.pop());
    if (item instanceof Tuple && asText(item.items[0]) === key) return item.items[1];
    if (item instanceof Unknown) unknown ??= item;
    if (isList(item)) pending.push(...item.slice(0, MAX_KEYWORDS).reverse());
  }
  return unknown;
}

export function equals(a: Value, b: Value): Truth {
  if (a instanceof Unknown || b instanceof Unknown || a instanceof Choice || b instanceof Choice) return undefined;
  if (a instanceof Atom || b instanceof Atom) return a instanceof Atom && b instanceof Atom && a.name === b.name;
  return a && b && typeof a === "object" && typeof b === "object" ? undefined : a === b;
}

export function isTruthy(value: Value): Truth {
  return value instanceof Unknown ? undefined : value !== null && value !== false;
}

/** Binds a pattern's variables, and says whether it matches. */
export function match(pattern: Node, value: Value, variables: Variables): Truth {
  const unknown = unknownAt(pattern.line);
  switch (pattern.type) {
    case "name":
      variables.set(pattern.name, value);
      return true;
    case "literal":
      return equals(pattern.value, value);
    case "atom":
      return equals(new Atom(pattern.name), value);
    case "tuple":
    case "list": {
      const isUndecided = value instanceof Unknown || value instanceof Choice ||
        pattern.items.some((item) => callArguments(item, "|"));
      const items = pattern.type === "list" ? isList(value) && value : value instanceof Tuple && value.items;
      if (!isUndecided && (!items || items.length !== pattern.items.length)) return false;
      const results = pattern.items.map((item, index) =>
        match(item, items && !isUndecided ? items[index] : unknown, variables)
      );
      return isUndecided ? undefined : allTrue(results);
    }
  }
  const [left, right] = callArguments(pattern, "=") ?? [];
  if (right && left.type !== "call") return allTrue([match(left, value, variables), match(right, value, variables)]);
  const [optional] = callArguments(pattern, "\\\\") ?? [];
  if (optional?.type === "name") return match(optional, value, variables);
  if (pattern.type === "call") {
    for (const part of pattern.args) if (part.type === "name") variables.set(part.name, unknown);
  }
  return likely(value) === null ? false : undefined;
}
