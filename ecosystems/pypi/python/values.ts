import type { Definition, Literal } from "./syntax.ts";

/** `isLoose` says that some of the items are there only under conditions. */
interface List {
  readonly kind: "list";
  readonly items: Value[];
  isLoose?: boolean;
}

/** `rest` stands for whatever other keys it may have. */
export interface Dict {
  readonly kind: "dict";
  readonly entries: Map<string, Value>;
  rest?: Value;
}

/** Something taken out of a file. `hints` are the patterns and keys that were used to pick it out. */
export interface Content {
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

/** As much of a value as the source alone tells. A path is text, in which `/` stands for the top of the tree. */
export type Value =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "constant"; readonly value: number | boolean | null }
  | { readonly kind: "function"; readonly definition: Definition }
  | { readonly kind: "either"; readonly options: readonly Value[] }
  | { readonly kind: "unknown" }
  | List
  | Dict
  | Content
  | Imported;

export const UNKNOWN: Value = { kind: "unknown" };
export const NONE: Value = { kind: "constant", value: null };
export const MAX_ITEMS = 2000;
const MAX_TEXT = 20_000;
const MAX_OPTIONS = 12;

export function valueOf(literal: Literal | undefined): Value {
  if (typeof literal === "string") return literal.length > MAX_TEXT ? UNKNOWN : { kind: "text", text: literal };
  return literal === undefined ? UNKNOWN : { kind: "constant", value: literal };
}

export function literalOf(value: Value | undefined): Literal | undefined {
  return value?.kind === "text" ? value.text : value?.kind === "constant" ? value.value : undefined;
}

/** What `str()` makes of text or a whole number. */
export function textOf(value: Value | undefined): string | undefined {
  const literal = literalOf(value);
  return typeof literal === "string" || typeof literal === "number" ? String(literal) : undefined;
}

/** The values' texts, if all of them have one. */
export function textsOf(values: readonly Value[]): string[] | undefined {
  const texts = values.map(textOf);
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

export function joined(values: readonly Value[], separator: string): Value {
  const texts = textsOf(values);
  const length = texts?.reduce((sum, text) => sum + text.length + separator.length, 0) ?? 0;
  return length > MAX_TEXT ? UNKNOWN : valueOf(texts?.join(separator));
}

export function listOf(items: Value[], isLoose?: boolean): Value {
  return items.length > MAX_ITEMS ? UNKNOWN : { kind: "list", items, isLoose };
}

export function optionsOf(value: Value): readonly Value[] {
  return value.kind === "either" ? value.options : [value];
}

/** One of these values, where the source does not tell which. */
export function either(values: readonly Value[]): Value {
  const options = [...new Map(values.flatMap(optionsOf).map((value) => [literalOf(value) ?? value, value])).values()];
  if (options.length === 1) return options[0];
  return options.length === 0 || options.length > MAX_OPTIONS ? UNKNOWN : { kind: "either", options };
}

/** Applies `step` to each value that this may be. */
export function each(value: Value, step: (option: Value) => Value): Value {
  return value.kind === "either" ? either(value.options.map(step)) : step(value);
}

/** Whether Python takes the value for true; `undefined` if that is not known. */
export function truthOf(value: Value): boolean | undefined {
  if (value.kind === "list") return value.isLoose ? undefined : value.items.length > 0;
  const literal = literalOf(value);
  return literal === undefined ? undefined : Boolean(literal);
}

/** What a loop over the value sees. Whatever is taken out of a file or an import still comes from there. */
export function itemsOf(value: Value): List {
  if (value.kind === "list") return value;
  if (value.kind === "dict" && !value.rest) return { kind: "list", items: [...value.entries.keys()].map(valueOf) };
  const items = optionsOf(value).flatMap((option) =>
    option.kind === "list" ? option.items : [option.kind === "content" || option.kind === "import" ? option : UNKNOWN]
  );
  return { kind: "list", items: items.length > MAX_ITEMS ? [UNKNOWN] : items, isLoose: true };
}

export function withHints(content: Content, values: readonly Value[]): Content {
  const hints = values.flatMap((value) => value.kind === "text" ? [value.text] : []);
  return hints.length === 0 ? content : { ...content, hints: [...hints, ...content.hints].slice(0, 8) };
}
