import { posix } from "node:path";
import { evaluateCall } from "./calls.ts";
import { FileCalls } from "./file_calls.ts";
import { type Certainty, forked, type Frame, rejoin, topFrame } from "./frame.ts";
import { Library } from "./library.ts";
import { applyMethod } from "./methods.ts";
import type { Sources } from "./sources.ts";
import { type Block, type Call, MAX_DEPTH, NIL, type Node, SyntaxProblem } from "./syntax.ts";
import { joined, type Table, textOf, thing, truthOf, type Value, weight } from "./values.ts";

const MAX_STEPS = 400_000;

/** A call whose arguments have been worked out. */
export interface Invocation {
  readonly call: Call;
  readonly args: readonly Value[];
  readonly frame: Frame;
  /** Whether an argument rests on the environment being empty. */
  readonly assumed: boolean;
}

/** What gives meaning to a script's calls, such as `gem`. */
export interface Vocabulary {
  /** The names of the calls that it answers. */
  readonly words: ReadonlySet<string>;
  answer(invocation: Invocation, evaluator: Evaluator): Value;
  /** Hears of code that may hold such calls and was not understood. */
  trouble(code: "unreadable" | "unresolved", file: string, line: number, message: string): void;
}

/** Works out what a script's expressions are worth, without running it. Both sides of an open question are followed. */
export class Evaluator {
  readonly library: Library;
  readonly fileCalls: FileCalls;
  readonly globals: Table = new Map();
  /** The fields of each `Gem::Specification` met. */
  readonly specs: Table[] = [];
  /** Grows whenever a value is used that rests on the environment being empty. */
  assumptions = 0;
  #steps = 0;
  #depth = 0;
  #overruns = 0;

  constructor(readonly sources: Sources, readonly vocabulary: Vocabulary) {
    this.fileCalls = new FileCalls(sources);
    this.library = new Library(sources, (program, file) => {
      const assumptions = this.assumptions;
      this.value(program, { ...topFrame(file, posix.dirname(file)), isLibrary: true });
      this.assumptions = assumptions;
    });
    const loadPath: Value = [];
    this.globals.set("$:", loadPath).set("$LOAD_PATH", loadPath);
  }

  /** Follows a script's text, which is that of `frame.file`. */
  script(text: string, frame: Frame): Value {
    const program = this.sources.parse(text);
    if (program instanceof SyntaxProblem) {
      return void this.vocabulary.trouble("unreadable", frame.file, program.line, `not valid Ruby: ${program.message}`);
    }
    const overruns = this.#overruns;
    const value = this.value(program, frame);
    if (this.#overruns > overruns) {
      this.vocabulary.trouble("unresolved", frame.file, 1, "is too involved to follow to its end");
    }
    return value;
  }

  value(node: Node, frame: Frame): Value {
    if (++this.#steps > MAX_STEPS || this.#depth > 4 * MAX_DEPTH) return void this.#overruns++;
    this.#depth++;
    const value = this.#value(node, frame);
    this.#depth--;
    this.#steps += weight(value);
    return value;
  }

  values(nodes: readonly Node[], frame: Frame): Value[] {
    return nodes.flatMap((node) => {
      const value = this.value(node, frame);
      return node.type !== "splat" ? [value] : value === null ? [] : value;
    });
  }

  /** Follows a block. It shares the frame's variables, less its own parameters. */
  invoke({ parameters, body }: Block, args: readonly Value[], outer: Frame): Value {
    const frame = { ...outer, left: undefined } as Frame;
    const bound = parameters.length
      ? parameters
      : ["it", "_1"].map((name) => ({ name, kind: "plain" as const, fallback: undefined }));
    const shadowed = bound.map(({ name }) => [name, frame.variables.get(name)] as const);
    const last = args.at(-1);
    const options = last instanceof Map && bound.some(({ kind }) => kind.startsWith("keyword")) ? last : undefined;
    const rest = options ? args.slice(0, -1) : [...args];
    for (const { name, kind, fallback } of bound) {
      const absent = (): Value => this.value(fallback ?? NIL, frame);
      let value: Value;
      if (kind === "plain") value = !parameters.length ? args[0] : rest.length ? rest.shift() : absent();
      else if (kind === "keyword") value = options?.has(name) ? options.get(name) : absent();
      else value = kind === "rest" ? rest.splice(0) : options ?? new Map();
      frame.variables.set(name, { value, assumed: false });
    }
    const value = this.value(body, frame);
    for (const [name, variable] of shadowed) {
      if (variable) frame.variables.set(name, variable);
      else frame.variables.delete(name);
    }
    return frame.left === "maybe" ? undefined : value;
  }

  #value(node: Node, frame: Frame): Value {
    switch (node.type) {
      case "literal":
        return node.value;
      case "regexp":
        return { kind: "regexp", source: node.source };
      case "lambda":
        return { kind: "lambda", block: node.block };
      case "template":
        return joined(this.values(node.items, frame));
      case "list":
        return this.values(node.items, frame);
      case "splat":
        return this.value(node.value, frame);
      case "hash":
        return this.#table(node.pairs, frame);
      case "sequence":
        return node.items.reduce<Value>((last, item) => frame.left === "surely" ? last : this.value(item, frame), null);
      case "jump": {
        const value = this.value(node.value, frame);
        if (frame.left) return undefined;
        frame.left = "surely";
        return value;
      }
      case "constant":
        return this.constant(node.path, frame.modules);
      case "call":
        return evaluateCall(node, frame, this);
      case "assign":
        return this.#assign(node.target, ...this.#traced(node.value, frame), frame);
      case "if":
        return this.#branch(node.condition, [node.yes, node.no], frame);
      case "and":
        return this.#branch(node.left, [node.right, undefined], frame);
      case "or":
        return this.#branch(node.left, [undefined, node.right], frame);
      case "rescue": {
        const value = this.value(node.left, frame);
        this.value(node.right, forked(frame, "unlikely"));
        return value;
      }
      case "def":
        return void this.library.methods.set(`${frame.modules[0] ?? ""}.${node.name}`, { block: node.block, frame });
      case "module":
        return this.#module(node.path, node.body, frame);
      case "skipped":
        if (frame.isLibrary || !node.words.some((word) => this.vocabulary.words.has(word))) return undefined;
        return void this.vocabulary.trouble(
          "unresolved",
          frame.file,
          node.line,
          "a declaration's syntax was not understood",
        );
    }
  }

  constant(path: string, modules: readonly string[]): Value {
    if (/^(?:J?RUBY_|Gem::|Bundler\b|RbConfig\b)/.test(path)) return undefined;
    const constant = this.library.constant(path, modules);
    if (constant?.assumed) this.assumptions++;
    return constant?.value;
  }

  #traced(node: Node, frame: Frame): [value: Value, assumed: boolean] {
    const before = this.assumptions;
    return [this.value(node, frame), this.assumptions > before];
  }

  #table(pairs: readonly (readonly [Node | undefined, Node])[], frame: Frame): Value {
    const table: Table = new Map();
    for (const [key, node] of pairs) {
      const [name, value] = [key && textOf(this.value(key, frame)), this.value(node, frame)];
      if (name !== undefined) table.set(name, value);
      else if (key || !(value instanceof Map)) return undefined;
      else for (const entry of value) table.set(...entry);
    }
    return table;
  }

  /** A side without a node is worth what the condition is, as in `a || b`. */
  #branch(condition: Node, nodes: readonly [Node | undefined, Node | undefined], frame: Frame): Value {
    const [tested, assumed] = this.#traced(condition, frame);
    const follow = (index: number, side: Frame): Value => nodes[index] ? this.value(nodes[index], side) : tested;
    const taken = tested === undefined ? undefined : truthOf(tested) ? 0 : 1;
    if (taken !== undefined && !assumed) return follow(taken, frame);
    const certainty = (index: number): Certainty =>
      taken === undefined ? "maybe" : taken === index ? "likely" : "unlikely";
    this.#steps += frame.variables.size;
    const sides = [forked(frame, certainty(0)), forked(frame, certainty(1))];
    const values = sides.map((side, index) => follow(index, side));
    rejoin(frame, sides, taken === undefined ? undefined : sides[taken]);
    return taken !== undefined ? values[taken] : values[0] === values[1] ? values[0] : undefined;
  }

  #module(name: string | undefined, body: Node, frame: Frame): Value {
    if (name === undefined) return this.value(body, frame);
    const path = [...frame.modules.slice(0, 1), name].join("::");
    this.library.constants.set(path, { value: { kind: "module", path }, assumed: false });
    return this.value(body, { ...frame, modules: [path, ...frame.modules], variables: new Map() });
  }

  #assign(target: Node, value: Value, assumed: boolean, frame: Frame): Value {
    const counts = frame.certainty !== "unlikely";
    if (target.type === "list") {
      target.items.forEach((item, index) => this.#assign(item, applyMethod(value, "[]", [index]), assumed, frame));
    } else if (target.type === "constant" && counts) {
      const path = [...frame.modules.slice(0, 1), target.path].join("::");
      const isContested = frame.certainty === "maybe" && this.library.constants.has(path);
      this.library.constants.set(path, { value: isContested ? undefined : value, assumed });
    } else if (target.type === "call" && !target.receiver) {
      if (/^[@$]/.test(target.name) && counts) this.globals.set(target.name, value);
      frame.variables.set(target.name, { value, assumed });
    } else if (target.type === "call" && target.receiver && counts) {
      const receiver = this.value(target.receiver, frame);
      const fields = thing(receiver, "spec")?.fields;
      if (target.name === "[]") applyMethod(receiver, "[]=", [...this.values(target.args, frame), value]);
      const isContested = frame.certainty === "maybe" && target.name !== "metadata" && fields?.has(target.name);
      fields?.set(target.name, assumed || isContested ? undefined : value);
    }
    return value;
  }
}
