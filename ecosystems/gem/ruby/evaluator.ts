import { posix } from "node:path";
import { Budget, type Certainty, commonValue, followBranches, ScriptError, UNKNOWN } from "../../../kit.ts";
import { Definitions } from "./definitions.ts";
import type { ScriptFiles } from "./files.ts";
import { branchFrame, type Frame, mergeFrames, topFrame } from "./frame.ts";
import { applyMethod } from "./methods.ts";
import { type Block, type Call, MAX_DEPTH, NIL, type Node, type Parameter } from "./syntax.ts";
import { type Hash, isObject, isTruthy, join, orUnknown, sizeInSteps, toText, type Value } from "./values.ts";

/** The steps allowed for one evaluation of a manifest and the files that it includes. */
export const MAX_STEPS = 400_000;
/** Calls and blocks nest deeper than the syntax does. */
const MAX_STEP_DEPTH = 4 * MAX_DEPTH;
/** The names of the first argument in a block that declares no parameters. */
const IMPLICIT_PARAMETERS: readonly Parameter[] = [{ name: "it", kind: "plain" }, { name: "_1", kind: "plain" }];

/** A call whose arguments have been evaluated. */
export interface Invocation {
  readonly call: Call;
  readonly args: readonly Value[];
  readonly frame: Frame;
  /** Whether the receiver or an argument rests on an assumption. */
  readonly isAssumed: boolean;
}

/** The methods that a kind of script has beyond Ruby's own, such as a Gemfile's `gem`. */
export interface Dsl {
  readonly methods: ReadonlySet<string>;
  /** Handles a call of one of `methods`. */
  call(invocation: Invocation): Value;
  /** Reports code that could not be evaluated, and may contain such calls. */
  report(code: "unreadable" | "unresolved", file: string, line: number, message: string): void;
}

/** Evaluates Ruby's syntax without running anything. Method calls are left to a subclass. */
export abstract class Evaluator {
  protected readonly definitions: Definitions;
  /** Global and instance variables. */
  protected readonly globals: Hash = new Map();
  /** Counts each use of an assumed value. An expression rests on an assumption if evaluating it raises the count. */
  protected assumptions = 0;
  readonly #budget = new Budget(MAX_STEPS, MAX_STEP_DEPTH);

  constructor(readonly files: ScriptFiles, readonly dsl: Dsl) {
    this.definitions = new Definitions(files, (program, file) => {
      const assumptions = this.assumptions;
      this.evaluate(program, { ...topFrame(file, posix.dirname(file)), isLibrary: true });
      this.assumptions = assumptions;
    });
    const loadPath: Value = [];
    this.globals.set("$:", loadPath).set("$LOAD_PATH", loadPath);
  }

  protected abstract evaluateCall(call: Call, frame: Frame): Value;

  /** Evaluates `text` as the content of `frame.file`. */
  evaluateScript(text: string, frame: Frame): Value {
    const program = this.files.parse(text);
    if (program instanceof ScriptError) {
      this.dsl.report("unreadable", frame.file, program.line, `not valid Ruby: ${program.message}`);
      return UNKNOWN;
    }
    const { skipped } = this.#budget;
    const value = this.evaluate(program, frame);
    if (this.#budget.skipped > skipped) {
      this.dsl.report("unresolved", frame.file, 1, "is too complex to read to its end");
    }
    return value;
  }

  /** Evaluates a block. It shares the variables of `outer`, except those that its parameters shadow. */
  invoke({ parameters, body }: Block, args: readonly Value[], outer: Frame): Value {
    const frame: Frame = { ...outer, exited: undefined };
    const bound = parameters.length ? parameters : IMPLICIT_PARAMETERS;
    const shadowed = bound.map(({ name }) => [name, frame.variables.get(name)] as const);
    const last = args.at(-1);
    const options = last instanceof Map && bound.some(({ kind }) => kind.startsWith("keyword")) ? last : undefined;
    const rest = options ? args.slice(0, -1) : [...args];
    for (const { name, kind, fallback = NIL } of bound) {
      let value: Value | undefined;
      if (kind === "plain") value = parameters.length ? rest.shift() : orUnknown(args[0]);
      else if (kind === "keyword") value = options?.get(name);
      else value = kind === "rest" ? rest.splice(0) : options ?? new Map();
      if (value === undefined) value = this.evaluate(fallback, frame);
      frame.variables.set(name, { value, isAssumed: false });
    }
    const value = this.evaluate(body, frame);
    for (const [name, variable] of shadowed) {
      if (variable) frame.variables.set(name, variable);
      else frame.variables.delete(name);
    }
    return frame.exited === "maybe" ? UNKNOWN : value;
  }

  protected evaluate(node: Node, frame: Frame): Value {
    const value = this.#budget.step(() => this.#evaluateNode(node, frame), UNKNOWN);
    this.#budget.spend(sizeInSteps(value));
    return value;
  }

  /** Evaluates arguments or list items, and expands each `*splat`. */
  protected evaluateAll(nodes: readonly Node[], frame: Frame): Value[] {
    return nodes.flatMap((node) => {
      const value = this.evaluate(node, frame);
      return node.type !== "splat" ? [value] : value ?? [];
    });
  }

  protected constant(path: string, modules: readonly string[]): Value {
    // These describe the installed Ruby, so no required file is opened to look for them.
    if (/^(?:J?RUBY_|Gem::|Bundler\b|RbConfig\b)/.test(path)) return UNKNOWN;
    const constant = this.definitions.findConstant(path, modules);
    if (constant?.isAssumed) this.assumptions++;
    return orUnknown(constant?.value);
  }

  #evaluateNode(node: Node, frame: Frame): Value {
    switch (node.type) {
      case "literal":
        return node.value;
      case "regexp":
        return { kind: "regexp", source: node.source };
      case "lambda":
        return { kind: "lambda", block: node.block };
      case "template":
        return join(this.evaluateAll(node.items, frame));
      case "list":
        return this.evaluateAll(node.items, frame);
      case "splat":
        return this.evaluate(node.value, frame);
      case "hash":
        return this.#hash(node.pairs, frame);
      case "sequence": {
        let last: Value = null;
        for (const item of node.items) if (frame.exited !== "surely") last = this.evaluate(item, frame);
        return last;
      }
      case "jump": {
        const value = this.evaluate(node.value, frame);
        if (frame.exited) return UNKNOWN;
        frame.exited = "surely";
        return value;
      }
      case "constant":
        return this.constant(node.path, frame.modules);
      case "call":
        return this.evaluateCall(node, frame);
      case "assign":
        return this.#assign(node.target, ...this.#withAssumption(node.value, frame), frame);
      case "if":
        return this.#branch(node, frame);
      case "rescue": {
        const value = this.evaluate(node.left, frame);
        this.evaluate(node.right, branchFrame(frame, "unlikely"));
        return value;
      }
      case "def":
        this.definitions.methods.set(`${frame.modules[0] ?? ""}.${node.name}`, { block: node.block, frame });
        return UNKNOWN;
      case "module":
        return this.#module(node.path, node.body, frame);
      case "skipped":
        if (!frame.isLibrary && node.words.some((word) => this.dsl.methods.has(word))) {
          this.dsl.report("unresolved", frame.file, node.line, "a declaration's syntax was not understood");
        }
        return UNKNOWN;
    }
  }

  #withAssumption(node: Node, frame: Frame): [value: Value, isAssumed: boolean] {
    const before = this.assumptions;
    return [this.evaluate(node, frame), this.assumptions > before];
  }

  #hash(pairs: readonly (readonly [Node | undefined, Node])[], frame: Frame): Value {
    const hash: Hash = new Map();
    for (const [key, node] of pairs) {
      const [name, value] = [key && toText(this.evaluate(key, frame)), this.evaluate(node, frame)];
      if (name !== undefined) hash.set(name, value);
      else if (key || !(value instanceof Map)) return UNKNOWN;
      else for (const entry of value) hash.set(...entry);
    }
    return hash;
  }

  #branch({ condition, yes, no }: Node & { type: "if" }, frame: Frame): Value {
    const [tested, isAssumed] = this.#withAssumption(condition, frame);
    const truth = isTruthy(tested);
    const follow = (side: boolean, certainty: Certainty): { value: Value; frame: Frame } => {
      const [node, own] = [side ? yes : no, certainty === "sure" ? frame : branchFrame(frame, certainty)];
      return { value: node ? this.evaluate(node, own) : tested, frame: own };
    };
    return followBranches(truth, follow, (first, second) => {
      this.#budget.spend(frame.variables.size);
      mergeFrames(frame, first.frame, second.frame, truth !== undefined);
      return truth === undefined ? { value: commonValue(first.value, second.value), frame } : first;
    }, { isAssumed }).value;
  }

  #module(name: string | undefined, body: Node, frame: Frame): Value {
    if (name === undefined) return this.evaluate(body, frame);
    const path = [...frame.modules.slice(0, 1), name].join("::");
    this.definitions.constants.set(path, { value: { kind: "module", path }, isAssumed: false });
    return this.evaluate(body, { ...frame, modules: [path, ...frame.modules], variables: new Map() });
  }

  /** Both sides of a conditional share all but local variables, so an unlikely side may set only those. */
  #assign(target: Node, value: Value, isAssumed: boolean, frame: Frame): Value {
    const setsShared = frame.certainty !== "unlikely";
    if (target.type === "list") {
      target.items.forEach((item, index) => this.#assign(item, applyMethod(value, "[]", [index]), isAssumed, frame));
    } else if (target.type === "constant" && setsShared) {
      const path = [...frame.modules.slice(0, 1), target.path].join("::");
      const isAmbiguous = frame.certainty === "maybe" && this.definitions.constants.has(path);
      this.definitions.constants.set(path, { value: isAmbiguous ? UNKNOWN : value, isAssumed });
    } else if (target.type === "call" && !target.receiver) {
      if (/^[@$]/.test(target.name) && setsShared) this.globals.set(target.name, value);
      frame.variables.set(target.name, { value, isAssumed });
    } else if (target.type === "call" && target.receiver && setsShared) {
      const receiver = this.evaluate(target.receiver, frame);
      if (target.name === "[]") applyMethod(receiver, "[]=", [...this.evaluateAll(target.args, frame), value]);
      if (!isObject(receiver, "spec")) return value;
      const isAmbiguous = frame.certainty === "maybe" && target.name !== "metadata" && receiver.fields.has(target.name);
      receiver.fields.set(target.name, isAssumed || isAmbiguous ? UNKNOWN : value);
    }
    return value;
  }
}
