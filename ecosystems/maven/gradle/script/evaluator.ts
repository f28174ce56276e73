import { evaluateCall, evaluateDelegate } from "./calls.ts";
import { bindParameters, Closure, ExtensionProperty } from "./closure.ts";
import { TooComplex } from "./cursor.ts";
import { propertyOf } from "./methods.ts";
import { isOpaque, operate } from "./operators.ts";
import { Scope } from "./scope.ts";
import type { Entry, Node, Variable } from "./syntax.ts";
import {
  firstAnswer,
  itemsOf,
  joinText,
  settled,
  type Site,
  store,
  type Table,
  textOf,
  Thing,
  truthOf,
  UNKNOWN,
  type Value,
} from "./values.ts";

const MAX_DEPTH = 250;
const MAX_STEPS = 5_000_000;

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

/**
 * Works out the values in a script without running it: it has no effect but on the things that it is given. Where a
 * condition cannot be decided both branches are followed, and whatever they disagree on becomes unknown.
 */
export class Evaluator {
  /** The classes, objects and functions of the build's own logic. */
  readonly globals = new Scope("", [], { doubt: 0 });
  /** How many undecided conditions are open. */
  doubt = 0;
  /** The place last reached. */
  reached?: Site;
  #depth = 0;
  #steps = 0;

  /** Follows a script that configures `target`. Throws {@linkcode TooComplex} when the allowance of work is spent. */
  script(file: string, body: readonly Node[], target: Thing): void {
    const scope = new Scope(file, [target], { doubt: this.doubt });
    this.define(body.filter(({ kind }) => kind === "function" || kind === "object"), scope, scope);
    this.frame(body, scope);
  }

  /** Follows the whole body of a script, function or closure. */
  frame(body: readonly Node[], scope: Scope): Value {
    const { doubt } = this;
    const last = this.#sequence(body, scope);
    this.doubt = doubt;
    return last;
  }

  /** Declares a source file's or class's members in `owner`, each to be worked out at first use. */
  define(body: readonly Node[], home: Scope, owner: Scope): void {
    for (const node of body) {
      if (node.kind === "function") {
        const closure = new Closure(node.lambda, home, this);
        if (!node.isGetter) owner.declare(node.name, closure);
        else if (node.lambda.isExtension) owner.declare(node.name, new ExtensionProperty(closure));
        else owner.declare(node.name, () => closure.run([]));
      }
      if (node.kind === "variable") owner.declare(node.names[0], () => this.#initialValue(node, home));
      if (node.kind !== "object") continue;
      const members = home.child();
      this.define(node.body, members, members);
      owner.declare(node.name, members);
    }
  }

  #sequence(body: readonly Node[], scope: Scope): Value {
    let last: Value = null;
    for (const node of body) if (!scope.frame.jump) last = this.value(node, scope);
    return last;
  }

  value(node: Node, scope: Scope): Value {
    if (++this.#steps > MAX_STEPS) throw new TooComplex("the build's logic takes too many steps to follow");
    if (this.#depth >= MAX_DEPTH) return UNKNOWN;
    this.#depth++;
    const value = this.#dispatch(node, scope);
    this.#depth--;
    return value;
  }

  /** Counts work on large values against the allowance. */
  spendOn(...values: (Value | undefined)[]): void {
    for (const value of values) {
      if (typeof value === "string") this.#steps += value.length >> 5;
      else this.#steps += value instanceof Map ? value.size >> 2 : Array.isArray(value) ? value.length >> 2 : 0;
    }
  }

  doubting<T>(inDoubt: boolean, work: () => T): T {
    this.doubt += Number(inDoubt);
    const result = work();
    this.doubt -= Number(inDoubt);
    return result;
  }

  site(scope: Scope, line: number): Site {
    return this.reached = { file: scope.file, line, isCertain: this.doubt === 0 };
  }

  table(entries: readonly Entry[], scope: Scope): Table {
    const table: Table = new Map();
    for (const [key, value] of entries) store(table, textOf(this.value(key, scope)), this.value(value, scope), true);
    return table;
  }

  #dispatch(node: Node, scope: Scope): Value {
    switch (node.kind) {
      case "literal":
        return node.value;
      case "template":
        return joinText(node.parts.map((part) => textOf(this.value(part, scope))));
      case "name":
        return this.#name(node.name, scope);
      case "member":
        return propertyOf(this.value(node.target, scope), this.value(node.key, scope));
      case "list":
        return node.items.map((item) => this.value(item, scope));
      case "map":
        return this.table(node.entries, scope);
      case "lambda":
        return new Closure(node, scope, this);
      case "call":
        return evaluateCall(node, scope, this);
      case "binary":
        return this.#binary(node, scope);
      case "if":
        return this.#branch(node, scope);
      case "block":
        return this.#sequence(node.body, scope.child());
      case "try":
        return this.#attempt(node, scope);
      case "for":
        return this.#loop(node, scope);
      case "jump":
        return this.#jump(node, scope);
      case "assign":
        return this.#assign(node, scope);
      case "variable":
        return this.#declare(node, scope);
      case "function":
      case "object":
        this.define([node], scope, scope);
        return null;
      case "unknown":
        return UNKNOWN;
    }
  }

  #name(name: string, scope: Scope): Value {
    if (name === "this" || name === "delegate") return scope.receivers[0] ?? UNKNOWN;
    const found = firstAnswer(
      () => scope.variable(name),
      () => scope.ask((receiver) => receiver.get?.(name)),
      () => this.globals.get(name),
      () => scope.ask((receiver) => receiver.guess?.(name)),
    );
    if (found instanceof ExtensionProperty) return found.of(scope.receivers);
    return found === undefined ? UNKNOWN : found;
  }

  #binary({ operator, left, right }: NodeOf<"binary">, scope: Scope): Value {
    const first = this.value(left, scope);
    if (operator === "?:") return first === null || first === "" || first === false ? this.value(right, scope) : first;
    if (operator !== "&&" && operator !== "||") {
      const second = this.value(right, scope);
      this.spendOn(first, second);
      return operate(operator, first, second);
    }
    const decisive = operator === "||";
    const truth = truthOf(first);
    if (truth === decisive) return decisive;
    const other = truthOf(this.value(right, scope));
    return other === decisive || truth !== undefined ? other ?? UNKNOWN : UNKNOWN;
  }

  #branch({ condition, then, otherwise }: NodeOf<"if">, scope: Scope): Value {
    const follow = (node: Node | undefined): Value => node ? this.value(node, scope) : null;
    const truth = truthOf(this.value(condition, scope));
    if (truth !== undefined) return follow(truth ? then : otherwise);
    return this.doubting(true, () => settled(follow(then), follow(otherwise), false));
  }

  #attempt({ body, cleanUp }: NodeOf<"try">, scope: Scope): Value {
    const result = this.value(body, scope);
    this.value(cleanUp, scope.child({ doubt: this.doubt }));
    return result;
  }

  #loop({ items, body }: NodeOf<"for">, scope: Scope): Value {
    const known = itemsOf(this.value(items, scope));
    const { frame } = scope;
    for (const item of known ?? [UNKNOWN]) {
      const inner = scope.child();
      bindParameters(body, [item], inner, this);
      this.doubting(!known, () => this.#sequence(body.body, inner));
      const { jump } = frame;
      if (jump !== "return") frame.jump = undefined;
      if (jump && jump !== "continue") break;
    }
    return null;
  }

  #jump({ keyword, value }: NodeOf<"jump">, scope: Scope): Value {
    if (keyword === "throw") return UNKNOWN;
    const { frame } = scope;
    const result = value ? this.value(value, scope) : null;
    if (keyword === "return") frame.returned = settled(frame.returned, result, false);
    if (this.doubt === frame.doubt) frame.jump = keyword;
    else if (keyword === "return") {
      // The rest of the frame may not run.
      frame.doubt++;
      this.doubt++;
    }
    return result;
  }

  #assign({ target, value: source, line }: NodeOf<"assign">, scope: Scope): Value {
    const value = this.value(source, scope);
    const site = this.site(scope, line);
    if (target.kind === "name") scope.assign(target.name, value, site, this.doubt);
    if (target.kind !== "member") return value;
    const [owner, key] = [this.value(target.target, scope), textOf(this.value(target.key, scope))];
    if (owner instanceof Map) store(owner, key, value, site.isCertain);
    if (owner instanceof Thing) owner.set?.(key, value, site);
    return value;
  }

  #declare(node: Variable, scope: Scope): Value {
    const value = this.#initialValue(node, scope);
    const isWhole = node.names.length === 1 || isOpaque(value);
    node.names.forEach((name, index) => scope.declare(name, isWhole ? value : propertyOf(value, index), this.doubt));
    return null;
  }

  #initialValue(node: Variable, scope: Scope): Value {
    if (node.delegate) return evaluateDelegate(node, node.delegate, scope, this);
    return node.value ? this.value(node.value, scope) : null;
  }
}
