import { Budget, commonValue, followBranches, ScriptError, Uncertainty, UNKNOWN } from "../../../../kit.ts";
import { getProperty, isOpaque, libraryFunction, libraryMethod, operate } from "./methods.ts";
import { literal, member } from "./parser.ts";
import { Scope } from "./scope.ts";
import type { CallNode, Entry, Lambda, Node, Variable } from "./syntax.ts";
import {
  Block,
  type Call,
  concat,
  firstDefined,
  flatten,
  isText,
  mergeAssignment,
  type RunOptions,
  ScriptObject,
  setEntry,
  type Site,
  type Table,
  toItems,
  toText,
  toTruth,
  type Value,
} from "./values.ts";

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

/** How many syntax nodes are evaluated for one build. An untrusted script may loop without end. */
export const MAX_STEPS = 5_000_000;
/** How deep evaluation may nest, so that a recursive function cannot overflow the stack. Deeper values are unknown. */
const MAX_EVALUATION_DEPTH = 250;
/** Work on a large value counts as one step for this many characters or items, so that the budget bounds time. */
const CHARACTERS_PER_STEP = 32;
const ITEMS_PER_STEP = 4;
/** Builds often wrap `implementation` in a helper of the same name, so such a call is read as a declaration. */
const CONFIGURATION = /(?:implementation|api|only|kapt|ksp)$/i;

/**
 * Evaluates a script without running it: it affects only the objects that it is given. If a condition is unknown, both
 * branches are evaluated, and a value that differs between them becomes unknown.
 */
export class Evaluator {
  /** The classes, objects and functions of the build's own logic. */
  readonly globals = new Scope();
  readonly uncertainty: Uncertainty = new Uncertainty();
  /** The last call or assignment that was evaluated, or else the start of the script. */
  lastSite: Site = { file: "", line: 1, isCertain: true };
  readonly #budget = new Budget(MAX_STEPS, MAX_EVALUATION_DEPTH);

  /** Evaluates a script that configures `target`. Throws a {@linkcode ScriptError} when the budget is spent. */
  script(file: string, body: readonly Node[], target: ScriptObject): void {
    const scope = new Scope(file, [target], { uncertainty: this.uncertainty.depth });
    this.#site(scope, 1);
    this.define(body.filter(({ kind }) => kind === "function" || kind === "object"), scope, scope);
    this.frame(body, scope);
  }

  /** Evaluates the whole body of a script, function or closure. */
  frame(body: readonly Node[], scope: Scope): Value {
    const { depth } = this.uncertainty;
    const last = this.#sequence(body, scope);
    this.uncertainty.depth = depth;
    return last;
  }

  /** Declares the members of a source file or class in `owner`. Variables are evaluated at first use. */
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

  /** Declares the parameters in `scope`. A single list argument is destructured if there are several parameters. */
  bindParameters({ parameters }: Lambda, args: readonly Value[], scope: Scope, named?: Table): void {
    const isPair = parameters.length > 1 && !parameters[1].fallback && args.length === 1;
    const values = isPair && Array.isArray(args[0]) ? args[0] : args;
    const { depth } = this.uncertainty;
    parameters.forEach(({ name, fallback, isVariadic }, index) => {
      const given = isVariadic ? values.slice(index) : named?.has(name) ? named.get(name) : values[index];
      if (given !== undefined) scope.declare(name, given, depth);
      else if (name !== "it") scope.declare(name, fallback ? this.#value(fallback, scope) : UNKNOWN, depth);
    });
  }

  #sequence(body: readonly Node[], scope: Scope): Value {
    let last: Value = null;
    for (const node of body) if (!scope.frame.jump) last = this.#value(node, scope);
    return last;
  }

  #value(node: Node, scope: Scope): Value {
    const value = this.#budget.step(() => this.#dispatch(node, scope), UNKNOWN);
    // Stop at once: with every value unknown, the open calls would go on to record declarations that do not exist.
    if (this.#budget.isSpent) {
      throw new ScriptError("the build's logic takes too many steps to follow", this.lastSite.line);
    }
    return value;
  }

  /** Counts work on large values against the budget. */
  #spendOn(...values: (Value | undefined)[]): void {
    for (const value of values) {
      const items = value instanceof Map ? value.size : Array.isArray(value) ? value.length : 0;
      const steps = isText(value) ? toText(value).length / CHARACTERS_PER_STEP : items / ITEMS_PER_STEP;
      this.#budget.spend(Math.floor(steps));
    }
  }

  #site(scope: Scope, line: number): Site {
    return this.lastSite = { file: scope.file, line, isCertain: this.uncertainty.isCertain };
  }

  #table(entries: readonly Entry[], scope: Scope): Table {
    const table: Table = new Map();
    for (const [key, value] of entries) {
      setEntry(table, toText(this.#value(key, scope)), this.#value(value, scope), true);
    }
    return table;
  }

  #dispatch(node: Node, scope: Scope): Value {
    switch (node.kind) {
      case "literal":
        return node.value;
      case "template":
        return concat(node.parts.map((part) => this.#value(part, scope)));
      case "name":
        return this.#name(node.name, scope);
      case "member":
        return getProperty(this.#value(node.target, scope), this.#value(node.key, scope));
      case "list":
        return node.items.map((item) => this.#value(item, scope));
      case "map":
        return this.#table(node.entries, scope);
      case "lambda":
        return new Closure(node, scope, this);
      case "call":
        return this.#call(node, scope);
      case "binary":
        return this.#binary(node, scope);
      case "if":
        return this.#branch(node, scope);
      case "block":
        return this.#sequence(node.body, scope.child());
      case "try":
        return this.#try(node, scope);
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
    const found = firstDefined(
      () => scope.variable(name),
      () => scope.queryReceivers((receiver) => receiver.get?.(name)),
      () => this.globals.get(name),
      () => scope.queryReceivers((receiver) => receiver.getMissing?.(name)),
    );
    if (found instanceof ExtensionProperty) return found.getter.invoke({ args: [], named: new Map() }, scope.receivers);
    return found === undefined ? UNKNOWN : found;
  }

  #binary({ operator, left, right }: NodeOf<"binary">, scope: Scope): Value {
    const first = this.#value(left, scope);
    if (operator === "?:") return first === null || first === "" || first === false ? this.#value(right, scope) : first;
    if (operator === "&&" || operator === "||") {
      const truth = toTruth(first) ?? UNKNOWN;
      return truth === (operator === "||") ? truth : operate(operator, truth, this.#value(right, scope));
    }
    const second = this.#value(right, scope);
    this.#spendOn(first, second);
    return operate(operator, first, second);
  }

  #branch({ condition, then, otherwise }: NodeOf<"if">, scope: Scope): Value {
    return followBranches<Value>(
      toTruth(this.#value(condition, scope)),
      (side, certainty) => {
        const branch = side ? then : otherwise;
        return branch ? this.uncertainty.maybe(() => this.#value(branch, scope), certainty !== "sure") : null;
      },
      (first, second) => mergeAssignment(first, second, false),
    );
  }

  #try({ body, cleanUp }: NodeOf<"try">, scope: Scope): Value {
    const result = this.#value(body, scope);
    this.#value(cleanUp, scope.child({ uncertainty: this.uncertainty.depth }));
    return result;
  }

  #loop({ items, body }: NodeOf<"for">, scope: Scope): Value {
    const known = toItems(this.#value(items, scope));
    const { frame } = scope;
    for (const item of known ?? [UNKNOWN]) {
      const inner = scope.child();
      this.bindParameters(body, [item], inner);
      this.uncertainty.maybe(() => this.#sequence(body.body, inner), !known);
      const { jump } = frame;
      if (jump !== "return") frame.jump = undefined;
      if (jump && jump !== "continue") break;
    }
    return null;
  }

  #jump({ keyword, value }: NodeOf<"jump">, scope: Scope): Value {
    if (keyword === "throw") return UNKNOWN;
    const { frame } = scope;
    const result = value ? this.#value(value, scope) : null;
    if (keyword === "return") frame.returned = mergeAssignment(frame.returned, result, false);
    if (this.uncertainty.depth === frame.uncertainty) frame.jump = keyword;
    else if (keyword === "return") {
      // The `return` may have been taken, so the rest of the frame is conditional.
      frame.uncertainty++;
      this.uncertainty.depth++;
    }
    return result;
  }

  #assign({ target, value: source, line }: NodeOf<"assign">, scope: Scope): Value {
    const value = this.#value(source, scope);
    const site = this.#site(scope, line);
    if (target.kind === "name") scope.assign(target.name, value, site, this.uncertainty.depth);
    if (target.kind !== "member") return value;
    const [owner, key] = [this.#value(target.target, scope), toText(this.#value(target.key, scope))];
    if (owner instanceof Map) setEntry(owner, key, value, site.isCertain);
    if (owner instanceof ScriptObject) owner.set?.(key, value, site);
    return value;
  }

  #declare(node: Variable, scope: Scope): Value {
    const value = this.#initialValue(node, scope);
    const isWhole = node.names.length === 1 || isOpaque(value);
    node.names.forEach((name, index) =>
      scope.declare(name, isWhole ? value : getProperty(value, index), this.uncertainty.depth)
    );
    return null;
  }

  #initialValue(node: Variable, scope: Scope): Value {
    if (node.delegate) return this.#delegate(node, node.delegate, scope);
    return node.value ? this.#value(node.value, scope) : null;
  }

  #call(node: CallNode, scope: Scope): Value {
    const { callee } = node;
    const target = callee.kind === "member" ? this.#value(callee.target, scope) : undefined;
    const name = this.#lastName(callee, scope) ?? toText(this.#value(callee, scope));
    const args = node.args.map((arg) => this.#value(arg, scope));
    const last = args.at(-1);
    const block = last instanceof Block ? last : undefined;
    const named = this.#table(node.named, scope);
    const site = this.#site(scope, node.line);
    const call = { name, args: block ? args.slice(0, -1) : args, named, block, type: node.type, site };
    this.#spendOn(target, flatten(args));
    const result = target === undefined ? this.#callFunction(call, scope) : this.#callMethod(target, call, scope);
    if (result !== undefined) return result;
    block?.run([UNKNOWN], { isConditional: true });
    return UNKNOWN;
  }

  /** The last name in `a` or `a.b`; `undefined` for any other expression. */
  #lastName(node: Node, scope: Scope): string | undefined {
    if (node.kind === "name") return node.name;
    return node.kind === "member" ? toText(this.#value(node.key, scope)) : undefined;
  }

  #callFunction(call: Call, scope: Scope): Value | undefined {
    const local = scope.variable(call.name);
    // Inside a plugin class's `apply`, that name means Gradle's.
    if (local instanceof Closure && call.name !== "apply") return local.invoke(call, scope.receivers);
    return firstDefined(
      () => scope.queryReceivers((receiver) => receiver.call?.(call)),
      () => libraryFunction(call),
      () => invoke(scope.queryReceivers((receiver) => receiver.get?.(call.name)), call, scope.receivers),
      () => CONFIGURATION.test(call.name) ? undefined : invoke(this.globals.get(call.name), call, scope.receivers),
      () => scope.queryReceivers((receiver) => receiver.callMissing?.(call)),
    );
  }

  #callMethod(target: Value, call: Call, scope: Scope): Value | undefined {
    const object = target instanceof ScriptObject ? target : undefined;
    const named = scope.variable(call.name) ?? this.globals.get(call.name);
    const extension = named instanceof Closure && named.lambda.isExtension ? named : undefined;
    return firstDefined(
      () => object?.call?.(call),
      () => invoke(target instanceof Map ? target.get(call.name) : object?.get?.(call.name), call, scope.receivers),
      () => libraryMethod(target, call),
      () => object && extension?.invoke(call, [object]),
      () => object?.callMissing?.(call),
    );
  }

  /** The value of Kotlin's `val name by …`. */
  #delegate(variable: Variable, delegate: Node, scope: Scope): Value {
    const { names: [name], line } = variable;
    const source = delegate.kind === "call" ? delegate.callee : delegate;
    const word = this.#lastName(source, scope) ?? "";
    if (["getting", "creating", "existing", "registering"].includes(word)) {
      const callee: Node = source.kind === "member" ? member(source.target, "named") : { kind: "name", name: "named" };
      const blocks = delegate.kind === "call" ? delegate.args.filter(({ kind }) => kind === "lambda") : [];
      return this.#value({ kind: "call", callee, args: [literal(name), ...blocks], named: [], line }, scope);
    }
    if (delegate.kind !== "call") return getProperty(this.#value(delegate, scope), name);
    if (word !== "extra") return this.#value(delegate, scope);
    const given = delegate.args.length > 0 ? this.#value(delegate.args[0], scope) : UNKNOWN;
    const value = given instanceof Block ? given.run([]) : given;
    const extra = this.#value(source, scope);
    if (extra instanceof ScriptObject) extra.set?.(name, value, this.#site(scope, line));
    return value;
  }
}

function invoke(callee: Value | undefined, call: Call, callers: readonly ScriptObject[]): Value | undefined {
  if (callee instanceof Closure) return callee.invoke(call, callers);
  // A constructor call. The class stands in for its instance, which has the same constants.
  return callee instanceof Scope ? callee : undefined;
}

/** A lambda or function with the scope that it was written in. */
class Closure extends Block {
  /** How many unknown conditions enclosed its innermost unfinished call. */
  #runningAt?: number;

  constructor(readonly lambda: Lambda, readonly home: Scope, readonly evaluator: Evaluator) {
    super();
  }

  override run(args: readonly Value[], { receiver, isConditional = false }: RunOptions = {}): Value {
    const receivers = receiver ? [receiver, ...this.home.receivers] : this.home.receivers;
    return this.evaluator.uncertainty.maybe(() => this.#enter(args, new Map(), receivers), isConditional);
  }

  override call(call: Call): Value | undefined {
    return call.name === "call" || call.name === "invoke" ? this.invoke(call, []) : undefined;
  }

  /** Calls it by name. An extension function acts on `callers`, the receivers at the call. */
  invoke({ args, named, block }: Pick<Call, "args" | "named" | "block">, callers: readonly ScriptObject[]): Value {
    const isByName = this.lambda.parameters.some(({ name }) => named.has(name));
    // Groovy gathers named arguments into a leading map.
    const values = [...(named.size > 0 && !isByName ? [named] : []), ...args, ...(block ? [block] : [])];
    return this.#enter(values, named, this.lambda.isExtension ? callers : this.home.receivers);
  }

  #enter(args: readonly Value[], named: Table, receivers: readonly ScriptObject[]): Value {
    const runningAt = this.#runningAt;
    const { depth: uncertainty } = this.evaluator.uncertainty;
    // Recursion under an unknown condition would never end.
    if (runningAt !== undefined && uncertainty > runningAt) return UNKNOWN;
    const scope = this.home.child({ uncertainty }, receivers);
    this.#runningAt = uncertainty;
    this.evaluator.bindParameters(this.lambda, args, scope, named);
    const last = this.evaluator.frame(this.lambda.body, scope);
    this.#runningAt = runningAt;
    const { returned, jump } = scope.frame;
    return returned === undefined ? last : jump ? returned : commonValue(returned, last);
  }
}

/** Kotlin's `val Project.name get() = …`. */
class ExtensionProperty extends ScriptObject {
  constructor(readonly getter: Closure) {
    super();
  }
}
