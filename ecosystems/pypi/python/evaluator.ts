import { allTrue, Budget, followBranches, mergeVariables, negate, Uncertainty, UNKNOWN } from "../../../kit.ts";
import { setEntry } from "./library.ts";
import { ITEMS_PER_STEP, MAX_DEPTH, MAX_ITEMS, MAX_STEPS } from "./limits.ts";
import type { Call, Comprehension, Expression, Pair } from "./syntax.ts";
import {
  alternatives,
  asText,
  attribute,
  type Dict,
  either,
  index,
  iterate,
  joinValues,
  makeList,
  mapAlternatives,
  merge,
  NONE,
  operate,
  slice,
  toValue,
  truthiness,
  type Value,
} from "./values.ts";

/** Evaluates expressions as far as the source alone allows, within a fixed number of steps. */
export abstract class ExpressionEvaluator {
  protected readonly budget = new Budget(MAX_STEPS, MAX_DEPTH);
  protected readonly uncertainty = new Uncertainty();

  protected abstract call(call: Call, scope: Scope): Value;

  /** Whether the steps ran out. Code was then skipped, so no value can be trusted. */
  get isSpent(): boolean {
    return this.budget.isSpent;
  }

  protected evaluate(expression: Expression, scope: Scope): Value {
    const value = this.budget.step(() => this.#evaluate(expression, scope), UNKNOWN);
    const size = value.kind === "list" ? value.items.length : value.kind === "dict" ? value.entries.size : 0;
    this.budget.spend(Math.floor(size / ITEMS_PER_STEP));
    return value;
  }

  #evaluate(expression: Expression, scope: Scope): Value {
    const evaluate = (inner: Expression): Value => this.evaluate(inner, scope);
    switch (expression.kind) {
      case "literal":
        return toValue(expression.value);
      case "name":
        return scope.get(expression.name);
      case "attribute":
        return mapAlternatives(evaluate(expression.of), (of) => attribute(of, expression.name));
      case "index":
        return operate("[]", evaluate(expression.of), evaluate(expression.at));
      case "slice":
        return slice(
          evaluate(expression.of),
          expression.from && evaluate(expression.from),
          expression.to && evaluate(expression.to),
        );
      case "list":
        return this.list(expression.items, scope);
      case "template":
        return joinValues(expression.items.map(evaluate), "");
      case "dict":
        return this.dict(expression.pairs, scope);
      case "not":
        return toValue(negate(truthiness(evaluate(expression.of))));
      case "operation":
        return this.#operation(expression.operator, evaluate(expression.left), () => evaluate(expression.right));
      case "choice": {
        const { test, yes, no } = expression;
        return followBranches(
          truthiness(evaluate(test)),
          (side) => evaluate(side ? yes : no),
          (a, b) => either([a, b]),
        );
      }
      case "call":
        return this.call(expression, scope);
      case "comprehension":
        return this.#comprehension(expression, scope);
      default:
        return UNKNOWN;
    }
  }

  #operation(operator: string, left: Value, right: () => Value): Value {
    if (operator !== "and" && operator !== "or") return operate(operator.replace(/^([-+*/%|])=$/, "$1"), left, right());
    const truth = truthiness(left);
    if (truth !== undefined) return truth === (operator === "or") ? left : right();
    const other = right();
    return operator === "and" && truthiness(other) === false ? other : either([left, other]);
  }

  protected list(written: readonly Expression[], scope: Scope): Value {
    const items: Value[] = [];
    let isInexact = false;
    for (const item of written) {
      const spread = item.kind === "spread" ? iterate(this.evaluate(item.of, scope)) : undefined;
      isInexact ||= spread?.isInexact ?? false;
      if (items.push(...spread?.items ?? [this.evaluate(item, scope)]) > MAX_ITEMS) return UNKNOWN;
    }
    return makeList(items, isInexact);
  }

  protected dict(pairs: readonly Pair[], scope: Scope): Dict {
    const dict: Dict = { kind: "dict", entries: new Map() };
    for (const [key, written] of pairs) {
      const value = this.evaluate(written, scope);
      const isUncertain = value.kind === "either";
      if (key) setEntry(dict, asText(this.evaluate(key, scope)), value);
      else for (const option of alternatives(value)) merge(dict, option, (k, v) => setEntry(dict, k, v, isUncertain));
    }
    return dict;
  }

  #comprehension({ key, element, target, source, tests }: Comprehension, outer: Scope): Value {
    const scope = new Scope(outer);
    const list = iterate(this.evaluate(source, outer));
    const dict: Dict = { kind: "dict", entries: new Map() };
    const items: Value[] = [];
    let isInexact = list.isInexact;
    for (const item of [...list.items]) {
      this.bind(target, item, scope);
      const isKept = allTrue(tests.map((test) => truthiness(this.evaluate(test, scope))));
      if (isKept === false) continue;
      const made = iterate(this.list([element], scope));
      isInexact ||= isKept === undefined || made.isInexact;
      if (key) setEntry(dict, asText(this.evaluate(key, scope)), made.items[0] ?? UNKNOWN);
      else if (items.push(...made.items) > MAX_ITEMS || this.isSpent) return UNKNOWN;
    }
    return key ? dict : makeList(items, isInexact);
  }

  /** Assigns to a name, a key or a tuple of them. */
  protected bind(target: Expression, value: Value, scope: Scope): void {
    if (target.kind === "name") scope.set(target.name, value, !this.uncertainty.isCertain);
    else if (target.kind === "list") {
      for (const [i, item] of target.items.entries()) {
        this.budget.step(
          () => this.bind(item, mapAlternatives(value, (option) => index(option, toValue(i))), scope),
          undefined,
        );
      }
    } else if (target.kind === "index") {
      const key = asText(this.evaluate(target.at, scope));
      for (const of of alternatives(this.evaluate(target.of, scope))) {
        if (of.kind === "dict") setEntry(of, key, value, !this.uncertainty.isCertain);
        else if (of.kind === "list") of.isInexact = true;
      }
    }
  }
}

/** The names bound in a module, a function's call or one branch of a condition. */
export class Scope {
  readonly own = new Map<string, Value>();
  /** Where other names may come from: a file given to `exec`, or a module imported with `*`. */
  fallback?: Value;

  /** The names that a `global` statement declares. Assigning to one changes the module's scope. */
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
    // Scripts often write `__version__ = None` before an `exec` that sets it, to satisfy a linter.
    const isBlank = !value || (fallback?.kind === "content" && isPlaceholder(value));
    return isBlank && fallback ? attribute(fallback, name) : value ?? UNKNOWN;
  }

  #fallback(): Value | undefined {
    return this.fallback ?? (this.parent ? this.parent.#fallback() : undefined);
  }

  /** Merges in the variables of the branches, exactly one of which has run. */
  join(branches: readonly Scope[]): void {
    mergeVariables(
      this.own,
      branches.map((branch) => branch.own),
      (values, name) => either(values.map((value) => value ?? this.bound(name) ?? NONE)),
    );
    this.fallback = branches.find((branch) => branch.fallback)?.fallback ?? this.fallback;
  }
}

function isPlaceholder(value: Value): boolean {
  return value.kind === "constant"
    ? value.value === null
    : value.kind === "text" && /^(|unknown|0[.0]*)$/i.test(value.text);
}
