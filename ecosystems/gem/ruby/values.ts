import { joinText, type Truth, UNKNOWN, Unknown } from "../../../kit.ts";
import type { Block } from "./syntax.ts";

/** The longest string that is built. A longer one is unknown, so that a script cannot exhaust memory. */
const MAX_LENGTH = 1_000_000;
/** The most items that `flatten` visits. A list can contain itself. */
const MAX_FLATTENED = 50_000;
const CHARACTERS_PER_STEP = 16;

/** The value of a Ruby expression. `null` is `nil`, and a symbol is a string. */
export type Value = Unknown | null | boolean | number | string | Value[] | Hash | RubyObject;

export type Hash = Map<string, Value>;

/** `spec` is a `Gem::Specification` that the script is filling in. */
type RubyObject =
  | { readonly kind: "regexp"; readonly source: string }
  | { readonly kind: "range"; readonly from: number; readonly before: number | undefined }
  | { readonly kind: "module"; readonly path: string }
  | { readonly kind: "lambda"; readonly block: Block }
  | { readonly kind: "spec"; readonly fields: Hash };

export function isObject<Kind extends RubyObject["kind"]>(
  value: Value | undefined,
  kind: Kind,
): value is RubyObject & { kind: Kind } {
  return typeof value === "object" && value !== null && "kind" in value && value.kind === kind;
}

export function isUnknown(value: Value): value is Unknown {
  return value instanceof Unknown;
}

/** Makes a missing value unknown. Unlike `?? UNKNOWN`, it keeps `nil`. */
export function orUnknown(value: Value | undefined): Value {
  return value === undefined ? UNKNOWN : value;
}

export function isTruthy(value: Value): Truth {
  return isUnknown(value) ? undefined : value !== null && value !== false;
}

export function asString(value: Value | undefined): string | undefined {
  return typeof value === "string" ? value : undefined;
}

/** Ruby's `to_s`, for `nil`, booleans, numbers and strings. */
export function toText(value: Value | undefined): string | undefined {
  if (value === null) return "";
  return value === undefined || typeof value === "object" ? undefined : String(value);
}

/** Ruby's `join`; unknown if any part is. */
export function join(values: readonly Value[], separator = ""): string | Unknown {
  const parts = flatten(values).map(toText);
  return parts.includes(undefined) ? UNKNOWN : joinText(parts, separator, MAX_LENGTH);
}

/** Ruby's `flatten`. A list that is too large gives a single unknown item. */
export function flatten(values: readonly Value[]): Value[] {
  const flat: Value[] = [];
  const pending = values.toReversed();
  for (let steps = 0; pending.length; steps++) {
    const value = orUnknown(pending.pop());
    if (steps + pending.length > MAX_FLATTENED) return [UNKNOWN];
    if (!Array.isArray(value)) flat.push(value);
    else for (const item of value.toReversed()) pending.push(item);
  }
  return flat;
}

/** The extra steps that a value of this size costs. */
export function sizeInSteps(value: Value): number {
  if (typeof value === "string") return Math.floor(value.length / CHARACTERS_PER_STEP);
  return Array.isArray(value) ? value.length : value instanceof Map ? value.size : 0;
}
