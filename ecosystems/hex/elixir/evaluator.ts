import { allTrue, Budget, followBranches, Unknown } from "../../../kit.ts";
import { applyBuiltIn, concatenate, type ScriptContext } from "./builtins.ts";
import { type Call, callArguments, type Clause, MAX_DEPTH, type Node, option } from "./syntax.ts";
import {
  Atom,
  Choice,
  Closure,
  isList,
  isTruthy,
  likely,
  match,
  Tuple,
  unknownAt,
  type Value,
  type Variables,
} from "./values.ts";

/** The steps allowed for one evaluation of a mix.exs. */
export const MAX_STEPS = 400_000;
const CHARACTERS_PER_STEP = 64;
/** Function calls nest deeper than the syntax does. */
const MAX_STEP_DEPTH = 2 * MAX_DEPTH;
// Limits on single constructs, which keep one expression from using up the budget.
const MAX_NESTED_CHOICES = 6;
const MAX_COND_CLAUSES = 20;
const MAX_GENERATORS = 8;

class Module {
  /** By name and arity, as in `deps/0`. */
  readonly functions = new Map<string, Clause[]>();
  readonly attributes = new Map<string, Value>();
}

/** Evaluates a mix.exs once, without running anything. */
export class Evaluator {
  #module = new Module();
  #modules = new Map<string, Module>();
  #budget = new Budget(MAX_STEPS, MAX_STEP_DEPTH);

  constructor(readonly context: ScriptContext) {}

  /** The result of `project/0`; `undefined` if there is no such function. */
  project(program: Node): Value | undefined {
    this.#evaluate(program, new Map());
    const project = this.#callByName("project/0");
    if (project !== undefined) return project;
    // A macro may define `project`, and by convention takes the dependencies from `deps`.
    const deps = this.#callByName("deps/0");
    return deps === undefined ? undefined : [new Tuple([new Atom("deps"), deps], 1)];
  }

  #callByName(signature: string): Value | undefined {
    const module = [this.#module, ...this.#modules.values()].findLast(({ functions }) => functions.has(signature));
    const clauses = module?.functions.get(signature);
    return module && clauses && this.#within(module, () => this.#matchClauses(clauses, [], new Map(), 1));
  }

  #evaluate(node: Node | undefined, variables: Variables): Value {
    if (!node) return null;
    const value = this.#step(() => this.#evaluateNode(node, variables), node.line);
    if (isList(value)) this.#budget.spend(value.length);
    else if (typeof value === "string") this.#budget.spend(Math.floor(value.length / CHARACTERS_PER_STEP));
    return value;
  }

  /** Recursion goes through this, so that the budget stops it before the stack overflows. */
  #step(work: () => Value, line: number): Value {
    return this.#budget.step(work, unknownAt(line));
  }

  /** A copy of the variables for an inner scope. */
  #innerScope(variables: Variables): Variables {
    this.#budget.spend(variables.size);
    return this.#budget.isSpent ? new Map() : new Map(variables);
  }

  /** The result of the first clause that matches. If that is uncertain, later clauses give the alternatives. */
  #matchClauses(clauses: readonly Clause[], args: readonly Value[], outer: Variables, line: number): Value {
    const isAssumed = args.some((arg) => arg instanceof Choice);
    const [results, unlikely]: Value[][] = [[], []];
    let hasMatched = false;
    for (const { patterns, guard, body } of clauses) {
      this.#budget.spend(1);
      if (this.#budget.isSpent) return unknownAt(line);
      const variables = this.#innerScope(outer);
      const tests = patterns.map((pattern, index) => {
        const fallback = callArguments(pattern, "\\\\")?.[1];
        const arg = index < args.length ? args[index] : this.#evaluate(fallback, variables);
        return match(pattern, pattern.type === "name" ? arg : likely(arg), variables);
      });
      if (guard) tests.push(isTruthy(likely(this.#evaluate(guard, variables))));
      const matches = allTrue(tests);
      if (hasMatched || matches === false) {
        if (isAssumed) unlikely.push(this.#evaluate(body, variables));
        continue;
      }
      results.push(this.#evaluate(body, variables));
      hasMatched = matches === true;
      if (hasMatched && !isAssumed) break;
    }
    if (!results.length) return unknownAt(line);
    return [...results, ...unlikely].reduceRight((other, first) => new Choice(first, other));
  }

  #apply(callee: Value, args: readonly Value[], line: number): Value {
    if (!(callee instanceof Closure)) return unknownAt(line);
    return this.#matchClauses(callee.clauses, args, callee.variables, line);
  }

  #evaluateNode(node: Node, variables: Variables): Value {
    const values = (nodes: readonly Node[]): Value[] => nodes.map((item) => this.#evaluate(item, variables));
    switch (node.type) {
      case "literal":
        return node.value;
      case "atom":
        return new Atom(node.name);
      case "list":
        return values(node.items);
      case "tuple":
        return new Tuple(values(node.items), node.line);
      case "block":
        return values(node.items).at(-1) ?? null;
      case "template":
        return computeLikely(values(node.items), node.line, concatenate);
      case "clauses":
        return new Closure(node.clauses, variables);
      case "name": {
        const value = variables.get(node.name);
        return value === undefined ? this.#call({ ...node, type: "call", args: [] }, variables) : value;
      }
      case "call":
        return this.#call(node, variables);
    }
  }

  #call(call: Call, variables: Variables): Value {
    const { name, line } = call;
    if (name === "def" || name === "defp") return this.#define(call);
    if (name === "defmodule") return this.#defineModule(call, variables);
    const special = this.#specialForm(call, variables);
    if (special !== undefined) return special;
    const args = call.args.map((arg) => this.#evaluate(arg, variables));
    if (name.startsWith("@")) {
      const { attributes } = this.#module;
      if (args.length) attributes.set(name, args[0]);
      const value = attributes.get(name);
      return value === undefined ? unknownAt(line) : value;
    }
    const dot = name.lastIndexOf(".");
    const module = dot > 0 ? this.#modules.get(name.slice(0, dot)) : this.#module;
    const clauses = module?.functions.get(`${name.slice(dot + 1)}/${args.length}`);
    if (module && clauses) return this.#within(module, () => this.#matchClauses(clauses, args, new Map(), line));
    if (name === "++" || name === "|" || (name === "Enum.concat" && args.length > 1)) return args.flat();
    return computeLikely(args, line, (plain) => applyBuiltIn(name, plain, { ...this.context, line }));
  }

  /** Evaluates a call that controls how its arguments are evaluated, such as `if`; `undefined` for any other call. */
  #specialForm(call: Call, variables: Variables): Value | undefined {
    const { name, args: [first, second], line } = call;
    const value = (node: Node | undefined): Value => this.#evaluate(node, variables);
    const section = (key: string) => (): Value => this.#evaluate(option(call, key), this.#innerScope(variables));
    if (!first) return undefined;
    switch (name) {
      case "=": {
        const assigned = value(second);
        match(first, assigned, variables);
        return assigned;
      }
      case "if":
        return branch(value(first), section("do"), section("else"));
      case "unless":
        return branch(value(first), section("else"), section("do"));
      case "||":
      case "or": {
        const left = value(first);
        if (left instanceof Unknown) return new Choice(value(second), left);
        const ifTruthy = left instanceof Choice && !isTruthy(likely(left)) ? left.other : left;
        return branch(left, () => ifTruthy, () => value(second));
      }
      case "&&":
      case "and":
        return branch(value(first), () => value(second), () => false);
      case "case": {
        const body = option(call, "do");
        if (body?.type !== "clauses") return unknownAt(line);
        return this.#matchClauses(body.clauses, [value(first)], variables, line);
      }
      case "cond": {
        const body = option(call, "do");
        const clauses = body?.type === "clauses" ? body.clauses.slice(0, MAX_COND_CLAUSES) : [];
        const from = (index: number): Value => {
          if (index === clauses.length) return [];
          const { patterns: [test], body } = clauses[index];
          return branch(value(test), () => value(body), () => this.#step(() => from(index + 1), line));
        };
        return from(0);
      }
      case "for":
        return this.#comprehension(call, variables);
      case "&":
        return capture(first, variables);
      case "apply":
        return this.#apply(value(first), call.args.slice(1).map(value), line);
      case "then":
        return this.#apply(value(second), [value(first)], line);
      case "Enum.map":
      case "Enum.flat_map":
      case "Enum.filter":
      case "Enum.reject": {
        const callee = value(second);
        return this.#flatMap(value(first), line, (item) => {
          const result = this.#apply(callee, [item], line);
          if (name.endsWith("map")) return name === "Enum.map" ? [result] : result;
          const [ifTrue, ifFalse] = name === "Enum.filter" ? [[item], []] : [[], [item]];
          return branch(result, () => ifTrue, () => ifFalse);
        });
      }
    }
  }

  #comprehension(call: Call, outer: Variables): Value {
    const steps = call.args.filter((arg) => arg.type !== "list");
    const from = (index: number, variables: Variables): Value => {
      if (index === steps.length) return [this.#evaluate(option(call, "do"), variables)];
      const [pattern, source] = callArguments(steps[index], "<-") ?? [];
      const rest = (inner: Variables): Value => this.#step(() => from(index + 1, inner), call.line);
      if (!source) return branch(this.#evaluate(steps[index], variables), () => rest(variables), () => []);
      return this.#flatMap(this.#evaluate(source, variables), call.line, (item) => {
        const inner = this.#innerScope(variables);
        return match(pattern, item, inner) === false ? [] : rest(inner);
      });
    };
    return steps.length > MAX_GENERATORS ? unknownAt(call.line) : from(0, outer);
  }

  /** `Enum.flat_map` over a list that may be, or contain, a choice or an unknown. */
  #flatMap(source: Value, line: number, expand: (item: Value) => Value, choices = 0): Value {
    if (source instanceof Choice && choices < MAX_NESTED_CHOICES) {
      const follow = (side: Value): Value =>
        this.#step(() => this.#flatMap(isList(side) ? side : [side], line, expand, choices + 1), line);
      return new Choice(follow(source.likely), follow(source.other));
    }
    if (!isList(source)) return source instanceof Unknown ? source : unknownAt(line);
    return source.flatMap((item) =>
      item instanceof Choice || item instanceof Unknown ? this.#flatMap(item, line, expand, choices) : expand(item)
    );
  }

  #within(module: Module, work: () => Value): Value {
    const outer = this.#module;
    this.#module = module;
    const value = work();
    this.#module = outer;
    return value;
  }

  #defineModule(call: Call, variables: Variables): Value {
    const name = call.args[0]?.type === "atom" ? call.args[0].name : "";
    const module = new Module();
    this.#modules.set(name, module);
    return this.#within(module, () => this.#evaluate(option(call, "do"), variables));
  }

  #define(call: Call): null {
    const [head, guard] = callArguments(call.args[0], "when") ?? [call.args[0]];
    const body = option(call, "do");
    if (!body || (head.type !== "call" && head.type !== "name")) return null;
    const patterns = head.type === "call" ? head.args : [];
    const optional = patterns.filter((pattern) => callArguments(pattern, "\\\\")).length;
    for (let arity = patterns.length - optional; arity <= patterns.length; arity++) {
      this.#module.functions.getOrInsert(`${head.name}/${arity}`, []).push({ patterns, guard, body });
    }
    return null;
  }
}

/** Computes with the likely values of `args`. If one of them was a choice, so is the result. */
function computeLikely(args: readonly Value[], line: number, compute: (plain: Value[]) => Value | undefined): Value {
  const result = compute(args.map(likely));
  if (result === undefined) return unknownAt(line, args.filter(isList));
  return args.some((arg) => arg instanceof Choice) ? new Choice(result, unknownAt(line)) : result;
}

/** The likely side is evaluated first, so that a function defined on both sides has its likely clause first. */
function branch(condition: Value, yes: () => Value, no: () => Value): Value {
  const options = { isAssumed: condition instanceof Choice, likelyFirst: true };
  const merge = (first: Value, other: Value): Value => new Choice(first, other);
  return followBranches(isTruthy(likely(condition)), (side) => side ? yes() : no(), merge, options);
}

/** A capture: `&1`, `&name/1` or `&{&1, "~> 1.0"}`. */
function capture(body: Node, variables: Variables): Value {
  const { line } = body;
  if (body.type === "literal") return variables.get(`&${body.value}`) ?? unknownAt(line);
  const argument: Node = { type: "name", name: "&1", line };
  const [named] = callArguments(body, "/") ?? [];
  const isNamed = named?.type === "name" || named?.type === "call";
  return new Closure([{
    patterns: [argument],
    body: isNamed ? { type: "call", name: named.name, args: [argument], line } : body,
  }], variables);
}
