import { joinText, type Truth, UNKNOWN, type Unknown } from "../../../kit.ts";
import { MAX_ALTERNATIVES, MAX_HINTS, MAX_ITEMS, MAX_TEXT_LENGTH } from "./limits.ts";
import type { Definition, Literal } from "./syntax.ts";

/** A list, tuple or set. If `isInexact`, some items are conditional, so its length and positions are not known. */
interface List {
  readonly kind: "list";
  readonly items: Value[];
  isInexact?: boolean;
}

/** A dictionary. `rest` is where any keys outside `entries` come from. */
export interface Dict {
  readonly kind: "dict";
  readonly entries: Map<string, Value>;
  rest?: Value;
}

/**
 * A value derived from a file that has not been read yet. `hints` are the patterns and keys that were applied to it.
 */
export interface FileContent {
  readonly kind: "content";
  readonly path: string;
  readonly hints: readonly string[];
}

/** A name in another module, or with `args` the result of calling it. `base` is set for a relative import. */
export interface Imported {
  readonly kind: "import";
  readonly parts: readonly string[];
  readonly base?: string;
  readonly args?: readonly Value[];
}

/** What the source alone tells about a value. A path is text, in which `/` is the top of the tree. */
export type Value =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "constant"; readonly value: number | boolean | null }
  | { readonly kind: "function"; readonly definition: Definition }
  | { readonly kind: "either"; readonly options: readonly Value[] }
  | Unknown
  | List
  | Dict
  | FileContent
  | Imported;

export const NONE: Value = { kind: "constant", value: null };

export function toValue(literal: Literal | undefined): Value {
  if (typeof literal === "string") return literal.length > MAX_TEXT_LENGTH ? UNKNOWN : { kind: "text", text: literal };
  return literal === undefined ? UNKNOWN : { kind: "constant", value: literal };
}

export function asLiteral(value: Value | undefined): Literal | undefined {
  return value?.kind === "text" ? value.text : value?.kind === "constant" ? value.value : undefined;
}

/** What `str()` returns for text or an integer. */
export function asText(value: Value | undefined): string | undefined {
  const literal = asLiteral(value);
  return typeof literal === "string" || typeof literal === "number" ? String(literal) : undefined;
}

/** The values' texts, if all of them have one. */
export function asTexts(values: readonly Value[]): string[] | undefined {
  const texts = values.map(asText);
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

/** Joins the values as text. If any part is unknown, so is the result: part of a version or requirement is of no use. */
export function joinValues(values: readonly Value[], separator: string): Value {
  const text = joinText(values.map(asText), separator, MAX_TEXT_LENGTH);
  return typeof text === "string" ? toValue(text) : UNKNOWN;
}

export function makeList(items: Value[], isInexact?: boolean): Value {
  return items.length > MAX_ITEMS ? UNKNOWN : { kind: "list", items, isInexact };
}

export function alternatives(value: Value): readonly Value[] {
  return value.kind === "either" ? value.options : [value];
}

/** A value that is one of these, where the source does not tell which. */
export function either(values: readonly Value[]): Value {
  const options = [
    ...new Map(values.flatMap(alternatives).map((value) => [asLiteral(value) ?? value, value])).values(),
  ];
  if (options.length === 1) return options[0];
  return options.length === 0 || options.length > MAX_ALTERNATIVES ? UNKNOWN : { kind: "either", options };
}

/** Applies `step` to each of the value's alternatives. */
export function mapAlternatives(value: Value, step: (option: Value) => Value): Value {
  return value.kind === "either" ? either(value.options.map(step)) : step(value);
}

/** Whether the value is true in a condition; `undefined` if that is not known. */
export function truthiness(value: Value): Truth {
  if (value.kind === "list") return value.isInexact ? undefined : value.items.length > 0;
  const literal = asLiteral(value);
  return literal === undefined ? undefined : Boolean(literal);
}

/** The items that a loop over the value gets. An item of a file or an import is that same file or import. */
export function iterate(value: Value): List {
  if (value.kind === "list") return value;
  if (value.kind === "dict" && !value.rest) return { kind: "list", items: [...value.entries.keys()].map(toValue) };
  const items = alternatives(value).flatMap((option) =>
    option.kind === "list" ? option.items : [option.kind === "content" || option.kind === "import" ? option : UNKNOWN]
  );
  return { kind: "list", items: items.length > MAX_ITEMS ? [UNKNOWN] : items, isInexact: true };
}

export function withHints(content: FileContent, values: readonly Value[]): FileContent {
  const hints = values.flatMap((value) => value.kind === "text" ? [value.text] : []);
  return hints.length === 0 ? content : { ...content, hints: [...hints, ...content.hints].slice(0, MAX_HINTS) };
}
