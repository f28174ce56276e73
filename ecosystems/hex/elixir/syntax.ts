/** How deep brackets, blocks and calls may nest. It keeps an untrusted script from overflowing the stack. */
export const MAX_DEPTH = 200;

export interface Token {
  /** A `key` is the `only:` of a keyword list. */
  readonly kind: "name" | "alias" | "atom" | "key" | "string" | "sigil" | "number" | "mark" | "newline" | "end";
  /** For a sigil: its letters, a space, and its modifiers. */
  readonly text: string;
  readonly line: number;
  /** Whether white space comes before it, which tells `deps [a]` from `deps[a]`. */
  readonly spaced: boolean;
  /** The text of a quoted token, and its interpolations. */
  readonly parts?: readonly (string | readonly Token[])[];
}

export interface Clause {
  readonly patterns: readonly Node[];
  readonly guard?: Node;
  readonly body: Node;
}

/**
 * A call, an operator or a special form. A `do` block is a final keyword list among the arguments. The name of a call
 * to another module includes the module: `Mix.env`.
 */
export interface Call {
  readonly type: "call";
  readonly name: string;
  readonly args: readonly Node[];
  readonly line: number;
}

export type Scalar = string | number | boolean | null;

/** A `name` is a variable, or a call without parentheses. */
export type Node =
  | Call
  | { readonly type: "literal"; readonly value: Scalar; readonly line: number }
  | { readonly type: "atom" | "name"; readonly name: string; readonly line: number }
  | { readonly type: "list" | "tuple" | "block" | "template"; readonly items: readonly Node[]; readonly line: number }
  | { readonly type: "clauses"; readonly clauses: readonly Clause[]; readonly line: number };

/** The node's arguments, if it is a call of `name`. */
export function callArguments(node: Node | undefined, name: string): readonly Node[] | undefined {
  return node?.type === "call" && node.name === name ? node.args : undefined;
}

/** The value of a keyword, such as `do:`, among a call's arguments. */
export function option(call: Call, key: string): Node | undefined {
  for (const pair of call.args.slice(-2).flatMap((arg) => arg.type === "list" ? arg.items : [])) {
    if (pair.type === "tuple" && pair.items[0]?.type === "atom" && pair.items[0].name === key) return pair.items[1];
  }
}
