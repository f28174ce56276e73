/**
 * Typed access to parsed JSON, TOML or YAML, for untrusted input. No method throws: a value that is missing or has
 * the wrong type reads as `undefined` or as an empty list.
 */
export interface Data {
  /** The parsed value itself. */
  readonly raw: unknown;
  /** Whether there is a value other than `null`. */
  readonly exists: boolean;
  /** Whether the value is an object or table. */
  readonly isTable: boolean;
  /** The value under these keys or list positions. */
  at(...path: readonly (string | number)[]): Data;
  /** The value if it is a string. */
  string(): string | undefined;
  /** The value trimmed, if it is a number or a string that is not blank. */
  text(): string | undefined;
  /** The value if it is a number, or a string that holds one. */
  number(): number | undefined;
  /** The value if it is a boolean, or the string `true` or `false`. */
  boolean(): boolean | undefined;
  /** The members of a list. */
  items(): Data[];
  /** The strings in a list. A single string counts as a list of one. */
  strings(): string[];
  /** The keys and values of a table. */
  entries(): [string, Data][];
}

/** An XML element. Names have no namespace prefix. */
export interface XmlElement {
  /** The element's local name. */
  readonly name: string;
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Its own text, trimmed. */
  readonly text: string;
  /** Its attributes by name. */
  readonly attributes: Readonly<Record<string, string>>;
  /** Its child elements. */
  readonly children: readonly XmlElement[];
  /** Every descendant reached by these names. */
  all(...path: readonly string[]): XmlElement[];
  /** The first descendant reached by these names. */
  at(...path: readonly string[]): XmlElement | undefined;
  /** That descendant's text, unless it is blank. */
  textAt(...path: readonly string[]): string | undefined;
}

/** Parsers, each loaded on first use, with limits on size and nesting. Bad input throws an error with a `line`. */
export interface Parsers {
  /** Decodes UTF-8, UTF-16 or Latin-1, drops a byte-order mark, and ends every line with `\n`. */
  decode(bytes: Uint8Array): string;
  /** JSON, with comments and trailing commas allowed. */
  json(text: string): Promise<Data>;
  /** TOML. */
  toml(text: string): Promise<Data>;
  /** Each document of a YAML stream. Every scalar is a string, so `1.10` keeps its zero; custom tags are ignored. */
  yaml(text: string): Promise<Data[]>;
  /** XML, as its root element. */
  xml(text: string): Promise<XmlElement>;
}
