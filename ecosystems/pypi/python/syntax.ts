import type { Unknown } from "../../../kit.ts";

export type Literal = string | number | boolean | null;

/** A key of `undefined` stands for `**value`. */
export type Pair = readonly [key: Expression | undefined, value: Expression];

export interface Call {
  readonly kind: "call";
  readonly callee: Expression;
  readonly args: readonly Expression[];
  readonly keywords: readonly Pair[];
  readonly line: number;
}

export interface Comprehension {
  readonly kind: "comprehension";
  /** Set in a dictionary comprehension. */
  readonly key?: Expression;
  readonly element: Expression;
  readonly target: Expression;
  readonly source: Expression;
  readonly tests: readonly Expression[];
}

/** An expression. It is `Unknown` if the evaluator has no use for it, as with a lambda or a float. */
export type Expression =
  | { readonly kind: "literal"; readonly value: Literal }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "attribute"; readonly of: Expression; readonly name: string }
  | { readonly kind: "index"; readonly of: Expression; readonly at: Expression }
  | { readonly kind: "slice"; readonly of: Expression; readonly from?: Expression; readonly to?: Expression }
  | { readonly kind: "list" | "template"; readonly items: readonly Expression[] }
  | { readonly kind: "spread" | "not"; readonly of: Expression }
  | { readonly kind: "dict"; readonly pairs: readonly Pair[] }
  | { readonly kind: "operation"; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "choice"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | Unknown
  | Call
  | Comprehension;

export interface Definition {
  readonly kind: "def";
  readonly name: string;
  /** The parameters, as a call would write them: `a`, `*rest`, `b=1`, `**options`. */
  readonly signature: Pick<Call, "args" | "keywords">;
  readonly body: Block;
}

export type Statement =
  /** With no targets, an expression statement. */
  | { readonly kind: "assign"; readonly targets: readonly Expression[]; readonly value: Expression }
  | { readonly kind: "if"; readonly test: Expression; readonly yes: Block; readonly no: Statement[] }
  | { readonly kind: "for"; readonly target: Expression; readonly source: Expression; readonly body: Block }
  | { readonly kind: "except"; readonly body: Block }
  | { readonly kind: "return"; readonly value: Expression }
  | { readonly kind: "raise" }
  | { readonly kind: "global"; readonly names: readonly string[] }
  /** `alias` is `*` for all of a module's names. */
  | { readonly kind: "import"; readonly alias: string; readonly dotted: string }
  | Definition;

export type Block = readonly Statement[];
