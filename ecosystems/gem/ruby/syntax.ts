import { UNKNOWN, type Unknown } from "../../../kit.ts";

/** How deep brackets, blocks and calls may nest. It keeps an untrusted script from overflowing the stack. */
export const MAX_DEPTH = 100;

export interface Token {
  /** `opaque` is a literal whose value is not kept, such as a shell command. */
  kind: "word" | "label" | "string" | "words" | "regexp" | "number" | "opaque" | "mark" | "newline" | "end";
  text: string;
  readonly line: number;
  /** Whether white space comes before it, which tells `list [0]` from `list[0]`. */
  readonly spaced: boolean;
  /** For a string with interpolation: its literal pieces, and the tokens inside each `#{…}`. */
  readonly parts?: readonly (string | readonly Token[])[];
}

export interface Parameter {
  readonly name: string;
  readonly kind: "plain" | "rest" | "keyword" | "keywords";
  readonly fallback?: Node;
}

/** A block, a lambda or a method. */
export interface Block {
  readonly parameters: readonly Parameter[];
  readonly body: Node;
}

/** Operators, indexing and bare names are all calls. */
export interface Call {
  readonly type: "call";
  readonly receiver?: Node;
  readonly name: string;
  readonly args: readonly Node[];
  readonly block?: Block;
  readonly line: number;
}

/**
 * A node of the syntax tree. A Ruby symbol is a string `literal`, and a hash's pair without a key is `**options`.
 * `jump` is `return`, `next` or `break`. `skipped` is a statement that could not be parsed. A missing side of an `if`
 * has the condition's own value, as in `a || b`.
 */
export type Node =
  | Call
  | { readonly type: "if"; readonly condition: Node; readonly yes?: Node; readonly no?: Node }
  | { readonly type: "literal"; readonly value: string | number | boolean | null | Unknown }
  | { readonly type: "regexp"; readonly source: string }
  | { readonly type: "template" | "list" | "sequence"; readonly items: readonly Node[] }
  | { readonly type: "hash"; readonly pairs: readonly (readonly [Node | undefined, Node])[] }
  | { readonly type: "constant"; readonly path: string }
  | { readonly type: "splat" | "jump"; readonly value: Node }
  | { readonly type: "assign"; readonly target: Node; readonly value: Node }
  | { readonly type: "rescue"; readonly left: Node; readonly right: Node }
  | { readonly type: "lambda"; readonly block: Block }
  | { readonly type: "def"; readonly name: string; readonly block: Block }
  | { readonly type: "module"; readonly path: string | undefined; readonly body: Node }
  | { readonly type: "skipped"; readonly words: readonly string[]; readonly line: number };

export const NIL: Node = { type: "literal", value: null };
export const UNKNOWN_NODE: Node = { type: "literal", value: UNKNOWN };
