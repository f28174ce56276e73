import { setEntry } from "./library.ts";
import { attribute, index, merge, operate, slice } from "./operators.ts";
import { Scope } from "./scope.ts";
import type { Call, Comprehension, Expression, Pair } from "./syntax.ts";
import {
  type Dict,
  each,
  either,
  itemsOf,
  joined,
  listOf,
  MAX_ITEMS,
  optionsOf,
  textOf,
  truthOf,
  UNKNOWN,
  type Value,
  valueOf,
} from "./values.ts";

const MAX_STEPS = 50_000;
const MAX_DEPTH = 150;

/** Works out as much of an expression's value as its source tells, within a fixed number of steps. */
export abstract class ExpressionEvaluator {
  #steps = 0;
  #depth = 0;
  /** How many conditions of unknown outcome enclose the code in hand. */
  protected uncertainty = 0;

  protected abstract call(call: Call, scope: Scope): Value;

  /** Whether something was passed over for want of steps, so that no value can be trusted. */
  get isSpent(): boolean {
    return this.#steps > MAX_STEPS;
  }

  /** Runs one step, unless too many have been taken or are under way. */
  protected step<T>(work: () => T, otherwise: T): T {
    if (++this.#steps > MAX_STEPS || this.#depth > MAX_DEPTH) return otherwise;
    this.#depth++;
    const result = work();
    this.#depth--;
    return result;
  }

  protected maybe<T>(work: () => T, isUncertain = true): T {
    this.uncertainty += Number(isUncertain);
    const result = work();
    this.uncertainty -= Number(isUncertain);
    return result;
  }

  protected evaluate(expression: Expression, scope: Scope): Value {
    const value = this.step(() => this.#fold(expression, scope), UNKNOWN);
    // Large values cost more to work on.
    this.#steps += (value.kind === "list" ? value.items.length : value.kind === "dict" ? value.entries.size : 0) >> 3;
    return value;
  }

  #fold(expression: Expression, scope: Scope): Value {
    const fold = (inner: Expression): Value => this.evaluate(inner, scope);
    switch (expression.kind) {
      case "literal":
        return valueOf(expression.value);
      case "name":
        return scope.get(expression.name);
      case "attribute":
        return each(fold(expression.of), (of) => attribute(of, expression.name));
      case "index":
        return this.#both(fold(expression.of), fold(expression.at), index);
      case "slice":
        return slice(
          fold(expression.of),
          expression.from && fold(expression.from),
          expression.to && fold(expression.to),
        );
      case "list":
        return this.list(expression.items, scope);
      case "template":
        return joined(expression.items.map(fold), "");
      case "dict":
        return this.dict(expression.pairs, scope);
      case "not": {
        const truth = truthOf(fold(expression.of));
        return truth === undefined ? UNKNOWN : valueOf(!truth);
      }
      case "operation":
        return this.#operation(expression.operator, fold(expression.left), () => fold(expression.right));
      case "choice": {
        const truth = truthOf(fold(expression.test));
        const { yes, no } = expression;
        return truth === undefined ? either([fold(yes), fold(no)]) : fold(truth ? yes : no);
      }
      case "call":
        return this.call(expression, scope);
      case "comprehension":
        return this.#comprehension(expression, scope);
      default:
        return UNKNOWN;
    }
  }

  #both(left: Value, right: Value, combine: (left: Value, right: Value) => Value): Value {
    return each(left, (a) => each(right, (b) => combine(a, b)));
  }

  #operation(operator: string, left: Value, right: () => Value): Value {
    if (operator !== "and" && operator !== "or") return operate(operator.replace(/^([-+*/%|])=$/, "$1"), left, right());
    const truth = truthOf(left);
    if (truth !== undefined) return truth === (operator === "or") ? left : right();
    const other = right();
    return operator === "and" && truthOf(other) === false ? other : either([left, other]);
  }

  protected list(written: readonly Expression[], scope: Scope): Value {
    const items: Value[] = [];
    let isLoose = false;
    for (const item of written) {
      const spread = item.kind === "spread" ? itemsOf(this.evaluate(item.of, scope)) : undefined;
      isLoose ||= spread?.isLoose ?? false;
      if (items.push(...spread?.items ?? [this.evaluate(item, scope)]) > MAX_ITEMS) return UNKNOWN;
    }
    return listOf(items, isLoose);
  }

  protected dict(pairs: readonly Pair[], scope: Scope): Dict {
    const dict: Dict = { kind: "dict", entries: new Map() };
    for (const [key, written] of pairs) {
      const value = this.evaluate(written, scope);
      const isUncertain = value.kind === "either";
      if (key) setEntry(dict, textOf(this.evaluate(key, scope)), value);
      else for (const option of optionsOf(value)) merge(dict, option, (k, v) => setEntry(dict, k, v, isUncertain));
    }
    return dict;
  }

  #comprehension({ key, element, target, source, tests }: Comprehension, outer: Scope): Value {
    const scope = new Scope(outer);
    const list = itemsOf(this.evaluate(source, outer));
    const dict: Dict = { kind: "dict", entries: new Map() };
    const items: Value[] = [];
    let isLoose = list.isLoose;
    for (const item of [...list.items]) {
      this.bind(target, item, scope);
      const truths = tests.map((test) => truthOf(this.evaluate(test, scope)));
      if (truths.includes(false)) continue;
      const made = itemsOf(this.list([element], scope));
      isLoose ||= truths.includes(undefined) || made.isLoose;
      if (key) setEntry(dict, textOf(this.evaluate(key, scope)), made.items[0] ?? UNKNOWN);
      else if (items.push(...made.items) > MAX_ITEMS || this.isSpent) return UNKNOWN;
    }
    return key ? dict : listOf(items, isLoose);
  }

  /** Assigns to a name, a key or a tuple of them. */
  protected bind(target: Expression, value: Value, scope: Scope): void {
    if (target.kind === "name") scope.set(target.name, value, this.uncertainty > 0);
    else if (target.kind === "list") {
      for (const [i, item] of target.items.entries()) {
        this.step(() => this.bind(item, each(value, (option) => index(option, valueOf(i))), scope), undefined);
      }
    } else if (target.kind === "index") {
      const key = textOf(this.evaluate(target.at, scope));
      for (const of of optionsOf(this.evaluate(target.of, scope))) {
        if (of.kind === "dict") setEntry(of, key, value, this.uncertainty > 0);
        else if (of.kind === "list") of.isLoose = true;
      }
    }
  }
}
