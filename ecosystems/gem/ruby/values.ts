import type { Block } from "./syntax.ts";

/** How long a string or list may grow before it counts as unknown. */
const MAX_LENGTH = 1_000_000;

/** What an expression is worth. `undefined` is a value that cannot be known without running the code. */
export type Value = undefined | null | boolean | number | string | Value[] | Table | Thing;

export type Table = Map<string, Value>;

/** `spec` is a `Gem::Specification` being filled in. */
type Thing =
  | { readonly kind: "regexp"; readonly source: string }
  | { readonly kind: "range"; readonly from: number; readonly before: number | undefined }
  | { readonly kind: "module"; readonly path: string }
  | { readonly kind: "lambda"; readonly block: Block }
  | { readonly kind: "spec"; readonly fields: Table };

export function thing<Kind extends Thing["kind"]>(value: Value, kind: Kind): (Thing & { kind: Kind }) | undefined {
  const fits = typeof value === "object" && value !== null && "kind" in value && value.kind === kind;
  return fits ? value as Thing & { kind: Kind } : undefined;
}

export function truthOf(value: Value): boolean | undefined {
  return value === undefined ? undefined : value !== null && value !== false;
}

export function stringOf(value: Value): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** Ruby's `to_s`, for plain values. */
export function textOf(value: Value): string | undefined {
  if (value === null) return "";
  return value === undefined || typeof value === "object" ? undefined : String(value);
}

/** Ruby's `join`; unknown if any part is. */
export function joined(values: readonly Value[], separator = ""): string | undefined {
  const parts = flattened(values).map(textOf);
  const length = parts.reduce((sum, part) => sum + (part?.length ?? Infinity) + separator.length, 0);
  return length > MAX_LENGTH ? undefined : parts.join(separator);
}

/** Ruby's `flatten`, cut short with an unknown where a list is huge or holds itself. */
export function flattened(values: readonly Value[]): Value[] {
  const flat: Value[] = [];
  const pending = values.toReversed();
  for (let steps = 0; pending.length; steps++) {
    const value = pending.pop();
    if (steps + pending.length > 50_000) return [undefined];
    if (!Array.isArray(value)) flat.push(value);
    else for (const item of value.toReversed()) pending.push(item);
  }
  return flat;
}

/** What handling the value costs, in steps. */
export function weight(value: Value): number {
  if (typeof value === "string") return value.length >> 4;
  return Array.isArray(value) ? value.length : value instanceof Map ? value.size : 0;
}
