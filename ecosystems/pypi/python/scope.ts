import { mergeVariables, UNKNOWN } from "../../../kit.ts";
import { asLiteral, attribute, either, NONE, type Value } from "./values.ts";

/** The names bound in a module, a function's call or one branch of a condition. */
export class Scope {
  readonly own = new Map<string, Value>();
  /** Where other names may come from: a file given to `exec`, or a module imported with `*`. */
  fallback?: Value;
  /** The names that a `global` statement declares. Assigning to one changes the module's scope. */
  readonly shared = new Set<string>();
  /** The module's scope, then each one inside it, down to this one. */
  readonly #chain: readonly Scope[];

  constructor(parent?: Scope) {
    this.#chain = parent ? [...parent.#chain, this] : [this];
  }

  set(name: string, value: Value, isUncertain: boolean): void {
    const [module] = this.#chain;
    if (!this.#chain.some(({ shared }) => shared.has(name))) this.own.set(name, value);
    else module.own.set(name, isUncertain ? either([module.bound(name) ?? NONE, value]) : value);
  }

  bound(name: string): Value | undefined {
    return this.#chain.findLast(({ own }) => own.has(name))?.own.get(name);
  }

  get(name: string): Value {
    const fallback = this.#chain.findLast((scope) => scope.fallback)?.fallback;
    const value = this.bound(name);
    // Scripts often write `__version__ = None` before an `exec` that sets it, to satisfy a linter.
    const isPlaceholder = value?.kind === "text" ? /^(|unknown|0[.0]*)$/i.test(value.text) : asLiteral(value) === null;
    const isBlank = !value || (fallback?.kind === "content" && isPlaceholder);
    return isBlank && fallback ? attribute(fallback, name) : value ?? UNKNOWN;
  }

  /** Merges in the variables of the branches, exactly one of which has run. */
  join(branches: readonly Scope[]): void {
    const variables = branches.map(({ own }) => own);
    mergeVariables(
      this.own,
      variables,
      (values, name) => either(values.map((each) => each ?? this.bound(name) ?? NONE)),
    );
    this.fallback = branches.find((branch) => branch.fallback)?.fallback ?? this.fallback;
  }
}
