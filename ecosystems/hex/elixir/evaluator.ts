import { applyBuiltIn, concatenated, type Surroundings } from "./builtins.ts";
import { specialForm } from "./forms.ts";
import { match } from "./patterns.ts";
import { argumentsOf, type Call, type Clause, MAX_DEPTH, type Node, option } from "./syntax.ts";
import {
  Atom,
  Choice,
  Closure,
  isList,
  isTruthy,
  likely,
  Tuple,
  Unknown,
  type Value,
  type Variables,
} from "./values.ts";

const MAX_STEPS = 400_000;

/** What `project/0` in a mix.exs returns, worked out without running it; `undefined` if there is no such function. */
export function evaluateProject(program: Node, around: Surroundings): Value | undefined {
  const evaluator = new Evaluator(around);
  evaluator.value(program, new Map());
  return evaluator.project();
}

/** A module's functions by name and arity, and its attributes. */
interface Module {
  readonly functions: Map<string, Clause[]>;
  readonly attributes: Map<string, Value>;
}

export class Evaluator {
  #module: Module = { functions: new Map(), attributes: new Map() };
  #modules = new Map<string, Module>();
  #budget = MAX_STEPS;
  #nesting = 0;

  constructor(readonly around: Surroundings) {}

  project(): Value | undefined {
    const project = this.#resultOf("project/0");
    if (project !== undefined) return project;
    // A macro may define `project`, and by custom takes the dependencies from `deps`.
    const deps = this.#resultOf("deps/0");
    return deps === undefined ? undefined : [new Tuple([new Atom("deps"), deps], 1)];
  }

  #resultOf(signature: string): Value | undefined {
    const module = [this.#module, ...this.#modules.values()].findLast(({ functions }) => functions.has(signature));
    return module && this.#within(module, () => this.choose(module.functions.get(signature)!, [], new Map(), 1));
  }

  value(node: Node | undefined, variables: Variables): Value {
    if (!node) return null;
    if (--this.#budget < 0 || this.#nesting > 2 * MAX_DEPTH) return new Unknown(node.line);
    this.#nesting++;
    const value = this.#evaluate(node, variables);
    this.#nesting--;
    this.#budget -= isList(value) ? value.length : typeof value === "string" ? value.length >> 6 : 0;
    return value;
  }

  /** Variables for an inner scope. */
  scope(variables: Variables): Variables {
    this.#budget -= variables.size;
    return this.#budget < 0 ? new Map() : new Map(variables);
  }

  /** The result of the first clause that matches. Where that is open, the later ones are kept as a choice. */
  choose(clauses: readonly Clause[], args: readonly Value[], outer: Variables, line: number): Value {
    const isGuess = args.some((arg) => arg instanceof Choice);
    const [results, unlikely]: Value[][] = [[], []];
    let isSettled = false;
    for (const { patterns, guard, body } of clauses) {
      if (--this.#budget < 0) return new Unknown(line);
      const variables = this.scope(outer);
      const verdicts = patterns.map((pattern, index) => {
        const fallback = argumentsOf(pattern, "\\\\")?.[1];
        const arg = index < args.length ? args[index] : this.value(fallback, variables);
        return match(pattern, pattern.type === "name" ? arg : likely(arg), variables);
      });
      if (guard) verdicts.push(isTruthy(likely(this.value(guard, variables))));
      if (isSettled || verdicts.includes(false)) {
        if (isGuess) unlikely.push(this.value(body, variables));
        continue;
      }
      results.push(this.value(body, variables));
      isSettled = !verdicts.includes(undefined);
      if (isSettled && !isGuess) break;
    }
    if (!results.length) return new Unknown(line);
    return [...results, ...unlikely].reduceRight((other, first) => new Choice(first, other));
  }

  apply(callee: Value, args: readonly Value[], line: number): Value {
    return callee instanceof Closure ? this.choose(callee.clauses, args, callee.variables, line) : new Unknown(line);
  }

  #evaluate(node: Node, variables: Variables): Value {
    const values = (nodes: readonly Node[]): Value[] => nodes.map((item) => this.value(item, variables));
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
        return guessed(values(node.items), node.line, concatenated);
      case "clauses":
        return new Closure(node.clauses, variables);
      case "name":
        return variables.has(node.name)
          ? variables.get(node.name)!
          : this.#call({ ...node, type: "call", args: [] }, variables);
      case "call":
        return this.#call(node, variables);
    }
  }

  #call(call: Call, variables: Variables): Value {
    const { name, line } = call;
    if (name === "def" || name === "defp") return this.#define(call);
    if (name === "defmodule") return this.#defineModule(call, variables);
    const special = specialForm(call, variables, this);
    if (special !== undefined) return special;
    const args = call.args.map((arg) => this.value(arg, variables));
    if (name.startsWith("@")) {
      const { attributes } = this.#module;
      if (args.length) attributes.set(name, args[0]);
      return attributes.has(name) ? attributes.get(name)! : new Unknown(line);
    }
    const dot = name.lastIndexOf(".");
    const module = dot > 0 ? this.#modules.get(name.slice(0, dot)) : this.#module;
    const clauses = module?.functions.get(`${name.slice(dot + 1)}/${args.length}`);
    if (module && clauses) return this.#within(module, () => this.choose(clauses, args, new Map(), line));
    if (name === "++" || name === "|" || (name === "Enum.concat" && args.length > 1)) return args.flat();
    return guessed(args, line, (plain) => applyBuiltIn(name, plain, line, this.around));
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
    const module: Module = { functions: new Map(), attributes: new Map() };
    this.#modules.set(name, module);
    return this.#within(module, () => this.value(option(call, "do"), variables));
  }

  #define(call: Call): null {
    const [head, guard] = argumentsOf(call.args[0], "when") ?? [call.args[0]];
    const body = option(call, "do");
    if (!body || (head.type !== "call" && head.type !== "name")) return null;
    const patterns = head.type === "call" ? head.args : [];
    const optional = patterns.filter((pattern) => argumentsOf(pattern, "\\\\")).length;
    for (let arity = patterns.length - optional; arity <= patterns.length; arity++) {
      const clauses = this.#module.functions.get(`${head.name}/${arity}`) ?? [];
      clauses.push({ patterns, guard, body });
      this.#module.functions.set(`${head.name}/${arity}`, clauses);
    }
    return null;
  }
}

/** Computes with the likely values. If any was a guess, so is the result. */
function guessed(args: readonly Value[], line: number, compute: (plain: Value[]) => Value | undefined): Value {
  const result = compute(args.map(likely));
  if (result === undefined) return new Unknown(line, args.filter(isList));
  return args.some((arg) => arg instanceof Choice) ? new Choice(result, new Unknown(line)) : result;
}
