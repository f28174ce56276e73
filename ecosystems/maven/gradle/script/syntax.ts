/** The subset of Groovy and Kotlin that builds use to declare dependencies. Every statement is an expression. */
export type Node =
  | { readonly kind: "literal"; readonly value: string | number | boolean | null }
  | { readonly kind: "template"; readonly parts: readonly Node[] }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "member"; readonly target: Node; readonly key: Node }
  | { readonly kind: "list"; readonly items: readonly Node[] }
  | { readonly kind: "map"; readonly entries: readonly Entry[] }
  | { readonly kind: "binary"; readonly operator: string; readonly left: Node; readonly right: Node }
  | { readonly kind: "if"; readonly condition: Node; readonly then: Node; readonly otherwise?: Node }
  | { readonly kind: "block"; readonly body: readonly Node[] }
  | { readonly kind: "try"; readonly body: Node; readonly cleanUp: Node }
  | { readonly kind: "for"; readonly items: Node; readonly body: Lambda }
  | { readonly kind: "jump"; readonly keyword: string; readonly value?: Node }
  | { readonly kind: "assign"; readonly target: Node; readonly value: Node; readonly line: number }
  | { readonly kind: "object"; readonly name: string; readonly body: readonly Node[] }
  | FunctionNode
  | { readonly kind: "unknown" }
  | Variable
  | Lambda
  | CallNode;

export type Entry = readonly [key: Node, value: Node];

export interface Variable {
  readonly kind: "variable";
  /** Several in a destructuring declaration. */
  readonly names: readonly string[];
  readonly value?: Node;
  /** What follows Kotlin's `by`. */
  readonly delegate?: Node;
  readonly line: number;
}

export interface FunctionNode {
  readonly kind: "function";
  readonly name: string;
  readonly lambda: Lambda;
  /** Whether it is a Kotlin property's `get()`. */
  readonly isGetter?: boolean;
}

export interface Parameter {
  readonly name: string;
  readonly fallback?: Node;
  readonly isVariadic?: boolean;
}

export interface Lambda {
  readonly kind: "lambda";
  readonly parameters: readonly Parameter[];
  readonly body: readonly Node[];
  /** Whether it is a Kotlin extension function, which acts on its caller's receiver. */
  readonly isExtension?: boolean;
}

export interface CallNode {
  readonly kind: "call";
  readonly callee: Node;
  readonly args: readonly Node[];
  readonly named: readonly Entry[];
  /** The first type argument, as in `configure<PublishingExtension>`. */
  readonly type?: string;
  readonly line: number;
}
