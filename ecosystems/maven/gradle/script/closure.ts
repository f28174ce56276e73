import type { Evaluator } from "./evaluator.ts";
import type { Scope } from "./scope.ts";
import type { Lambda } from "./syntax.ts";
import { Block, type Call, type RunOptions, Thing, UNKNOWN, type Value } from "./values.ts";

/** A lambda or function with the scope that it was written in. */
export class Closure extends Block {
  /** How many undecided conditions were open when its latest unfinished run began. */
  #runningAt?: number;
  readonly #lambda: Lambda;
  readonly #home: Scope;
  readonly #evaluator: Evaluator;

  constructor(lambda: Lambda, home: Scope, evaluator: Evaluator) {
    super();
    this.#lambda = lambda;
    this.#home = home;
    this.#evaluator = evaluator;
  }

  get isExtension(): boolean {
    return this.#lambda.isExtension ?? false;
  }

  override run(args: readonly Value[], { receiver, inDoubt }: RunOptions = {}): Value {
    const receivers = receiver ? [receiver, ...this.#home.receivers] : this.#home.receivers;
    return this.#evaluator.doubting(inDoubt ?? false, () => this.#enter(args, new Map(), receivers));
  }

  override call(call: Call): Value | undefined {
    return call.name === "call" || call.name === "invoke" ? this.invoke(call, []) : undefined;
  }

  /** Calls it by name. An extension function acts on `callers`, the receivers at the call. */
  invoke({ args, named, block }: Pick<Call, "args" | "named" | "block">, callers: readonly Thing[]): Value {
    const isByName = this.#lambda.parameters.some(({ name }) => named.has(name));
    // Groovy gathers named arguments into a leading map.
    const values = [...(named.size > 0 && !isByName ? [named] : []), ...args, ...(block ? [block] : [])];
    return this.#enter(values, named, this.isExtension ? callers : this.#home.receivers);
  }

  #enter(args: readonly Value[], named: Call["named"], receivers: readonly Thing[]): Value {
    const runningAt = this.#runningAt;
    const { doubt } = this.#evaluator;
    // Recursion under a condition that cannot be decided would never end.
    if (runningAt !== undefined && doubt > runningAt) return UNKNOWN;
    const scope = this.#home.child({ doubt }, receivers);
    this.#runningAt = doubt;
    bindParameters(this.#lambda, args, scope, this.#evaluator, named);
    const last = this.#evaluator.frame(this.#lambda.body, scope);
    this.#runningAt = runningAt;
    const { returned, jump } = scope.frame;
    return returned === undefined ? last : jump || returned === last ? returned : UNKNOWN;
  }
}

/** Kotlin's `val Project.name get() = …`. */
export class ExtensionProperty extends Thing {
  readonly #getter: Closure;

  constructor(getter: Closure) {
    super();
    this.#getter = getter;
  }

  of(receivers: readonly Thing[]): Value {
    return this.#getter.invoke({ args: [], named: new Map() }, receivers);
  }
}

/** Declares the parameters in `scope`. Several parameters take a lone pair apart. */
export function bindParameters(
  { parameters }: Lambda,
  args: readonly Value[],
  scope: Scope,
  evaluator: Evaluator,
  named?: Call["named"],
): void {
  const isPair = parameters.length > 1 && !parameters[1].fallback && args.length === 1;
  const values = isPair && Array.isArray(args[0]) ? args[0] : args;
  parameters.forEach(({ name, fallback, isVariadic }, index) => {
    const given = isVariadic ? values.slice(index) : named?.has(name) ? named.get(name) : values[index];
    if (given !== undefined) scope.declare(name, given, evaluator.doubt);
    else if (name !== "it") scope.declare(name, fallback ? evaluator.value(fallback, scope) : UNKNOWN, evaluator.doubt);
  });
}
