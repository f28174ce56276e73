import { attribute } from "./operators.ts";
import { either, NONE, UNKNOWN, type Value } from "./values.ts";

/** The names bound in a module, a function's call or one branch of a condition. */
export class Scope {
  readonly own = new Map<string, Value>();
  /** Where other names may come from: a file given to `exec`, or a module imported with `*`. */
  fallback?: Value;

  /** The names that a `global` statement has handed to the module. */
  readonly shared = new Set<string>();

  constructor(readonly parent?: Scope) {}

  set(name: string, value: Value, isUncertain: boolean): void {
    if (!this.#isShared(name)) return void this.own.set(name, value);
    const module = this.#module();
    module.own.set(name, isUncertain ? either([module.bound(name) ?? NONE, value]) : value);
  }

  #isShared(name: string): boolean {
    return this.shared.has(name) || (this.parent !== undefined && this.parent.#isShared(name));
  }

  #module(): Scope {
    return this.parent ? this.parent.#module() : this;
  }

  bound(name: string): Value | undefined {
    return this.own.get(name) ?? this.parent?.bound(name);
  }

  get(name: string): Value {
    const fallback = this.#fallback();
    const value = this.bound(name);
    // `__version__ = None` often stands before an `exec`, to please a linter.
    const isBlank = !value || (fallback?.kind === "content" && isPlaceholder(value));
    return isBlank && fallback ? attribute(fallback, name) : value ?? UNKNOWN;
  }

  #fallback(): Value | undefined {
    return this.fallback ?? (this.parent ? this.parent.#fallback() : undefined);
  }

  /** Takes over what the branches bound, of which just one will have run. */
  join(branches: readonly Scope[]): void {
    for (const name of new Set(branches.flatMap((branch) => [...branch.own.keys()]))) {
      this.own.set(name, either(branches.map((branch) => branch.bound(name) ?? NONE)));
    }
    this.fallback = branches.find((branch) => branch.fallback)?.fallback ?? this.fallback;
  }
}

function isPlaceholder(value: Value): boolean {
  return value.kind === "constant"
    ? value.value === null
    : value.kind === "text" && /^(|unknown|0[.0]*)$/i.test(value.text);
}
