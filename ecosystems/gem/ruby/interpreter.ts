import { posix } from "node:path";
import { absolutePath, lessCertain, UNKNOWN } from "../../../kit.ts";
import type { Files } from "../../../plugin.ts";
import type { Method } from "./definitions.ts";
import { type Dsl, Evaluator, type Invocation } from "./evaluator.ts";
import { FileMethods, ScriptFiles } from "./files.ts";
import { type Frame, topFrame } from "./frame.ts";
import { applyMethod } from "./methods.ts";
import type { Call } from "./syntax.ts";
import { asString, type Hash, isObject, isTruthy, isUnknown, orUnknown, type Value } from "./values.ts";

const FILE_CLASSES = new Set(["File", "IO", "Dir", "Pathname"]);
const SPEC_CONSTRUCTORS = new Set(["Gem::Specification.new", "Hoe.spec", "Hoe.new", "Jeweler::Tasks.new"]);
const ITERATORS = new Set(["each", "each_pair", "each_with_index", "map", "collect", "flat_map", "select", "reject"]);
const LOADERS = new Set(["require", "require_relative", "load", "autoload"]);
const EVALS = new Set(["eval", "instance_eval", "module_eval", "class_eval"]);
/** How many folders of `$LOAD_PATH` are searched. Each costs a read for every required file. */
const MAX_LOAD_PATH = 8;
/** A script works with absolute paths, so `readSpecs` gives its files this made-up folder. */
const TOP = "/top";
const NO_DSL: Dsl = { methods: new Set(), call: () => UNKNOWN, report: () => {} };

/** The Ruby evaluator, with method calls: the script's own methods, the DSL's and Ruby's. */
export class Interpreter extends Evaluator {
  /** The fields of each `Gem::Specification` that the script creates. */
  readonly specs: Hash[] = [];
  readonly #fileMethods = new FileMethods(this.files);

  protected override evaluateCall(call: Call, frame: Frame): Value {
    const { receiver, name } = call;
    if (!receiver && !call.args.length && !call.block) {
      const variable = frame.variables.get(name);
      if (variable?.isAssumed) this.assumptions++;
      if (variable) return variable.value;
      if (/^[@$]/.test(name)) return orUnknown(this.globals.get(name));
    }
    const before = this.assumptions;
    const owner = receiver?.type === "constant" ? receiver.path : "";
    const isBuiltIn = FILE_CLASSES.has(owner) || /^(?:ENV$|Gem\b|Hoe$|Jeweler::Tasks$|Bundler$)/.test(owner);
    const isOnSelf = !receiver || owner === "Kernel" || (receiver.type === "call" && receiver.name === "self");
    const subject = isOnSelf || isBuiltIn ? UNKNOWN : this.evaluate(receiver, frame);
    const args = this.evaluateAll(call.args, frame);
    const invocation = { call, args, frame, isAssumed: this.assumptions > before };
    if (/^(?:public_)?send$/.test(name) && typeof args[0] === "string" && this.dsl.methods.has(args[0])) {
      return this.dsl.call({ ...invocation, call: { ...call, name: args[0] }, args: args.slice(1) });
    }
    if (isBuiltIn) return this.#callBuiltIn(owner, invocation);
    return isOnSelf ? this.#callOnSelf(invocation) : this.#callOn(subject, invocation);
  }

  #callOnSelf(invocation: Invocation): Value {
    const { call: { name, block }, args: [first = UNKNOWN], frame } = invocation;
    const { definitions, dsl } = this;
    if (dsl.methods.has(name) && !frame.isLibrary) return dsl.call(invocation);
    const method = definitions.methods.get(`${frame.modules[0]}.${name}`) ?? definitions.methods.get(`.${name}`);
    if (method) return this.#callDefined(method, invocation);
    if (name === "__FILE__") return frame.file;
    if (name === "__dir__") return posix.dirname(frame.file);
    if (name === "defined?") return isUnknown(first) ? UNKNOWN : true;
    if (name === "Pathname" || name === "String") return first;
    if (name === "Array") return first === null ? [] : [first].flat();
    if (block && (name === "lambda" || name === "proc")) return { kind: "lambda", block };
    if (LOADERS.has(name)) return this.#require(invocation);
    if (EVALS.has(name) && !block) return this.#eval(invocation);
    if (name === "raise" || name === "abort") return null;
    if (frame.isLibrary) return UNKNOWN;
    const required = block || /^(?:puts|warn|binding)$/.test(name) ? undefined : definitions.findMethod("", name);
    return required ? this.#callDefined(required, invocation) : this.#callUnknown(invocation);
  }

  #callDefined({ block, frame: { file, modules } }: Method, invocation: Invocation): Value {
    // `yield` is not modelled, so the caller's block may or may not run.
    this.#callUnknown(invocation);
    return this.invoke(block, invocation.args, { ...calleeFrame(invocation), file, modules, variables: new Map() });
  }

  /** The block of a call that is not understood may still declare gems. */
  #callUnknown({ call: { block }, frame }: Invocation): Value {
    if (!block || frame.isLibrary) return UNKNOWN;
    const args = block.parameters.map(() => UNKNOWN);
    this.invoke(block, args, { ...frame, certainty: lessCertain(frame.certainty, "maybe") });
    return UNKNOWN;
  }

  #require({ call, args, frame }: Invocation): Value {
    const name = asString(args[call.name === "autoload" ? 1 : 0]);
    if (name === undefined) return UNKNOWN;
    const loadPath = [this.globals.get("$:")].flat().filter((folder) => typeof folder === "string");
    const folders = call.name === "require_relative" ? [posix.dirname(frame.file)] : [
      ...loadPath.slice(0, MAX_LOAD_PATH).map((folder) => absolutePath(frame.folder, folder)),
      posix.join(frame.folder, "lib"),
      frame.folder,
    ];
    this.definitions.require(name, folders, frame.isLibrary);
    return true;
  }

  #eval({ call, args: [text], frame }: Invocation): Value {
    if (typeof text === "string") {
      return this.evaluateScript(text, { ...frame, file: this.#fileMethods.pathsByText.get(text) ?? frame.file });
    }
    if (!frame.isLibrary && frame.certainty !== "unlikely") {
      this.dsl.report("unresolved", frame.file, call.line, `the code given to \`${call.name}\` could not be read`);
    }
    return UNKNOWN;
  }

  #callBuiltIn(owner: string, invocation: Invocation): Value {
    const { call: { name, block }, args, frame } = invocation;
    if (owner === "ENV") {
      // Every environment variable is assumed to be unset.
      this.assumptions++;
      if (name === "fetch") return block ? this.invoke(block, [], frame) : orUnknown(args[1]);
      return name === "[]" ? null : name.endsWith("?") ? false : UNKNOWN;
    }
    if (SPEC_CONSTRUCTORS.has(`${owner}.${name}`)) {
      const fields: Hash = new Map([["metadata", new Map()]]);
      args.slice(0, 2).forEach((value, index) => fields.set(index ? "version" : "name", value));
      if (!frame.isLibrary) this.specs.push(fields);
      if (block) this.invoke(block, [{ kind: "spec", fields }], frame);
      return { kind: "spec", fields };
    }
    if (/^Gem::(?:Version|Requirement)$/.test(owner)) return args.length > 1 ? [...args] : orUnknown(args[0]);
    if (!FILE_CLASSES.has(owner) && name !== "read_file") return this.#callUnknown(invocation);
    const value = this.#fileMethods.call(name === "read_file" ? "read" : name, args, frame.folder);
    // A file that is missing here may exist on the machine that wrote the lockfile.
    if (value === false) this.assumptions++;
    if (!block) return value;
    return name === "open" ? this.invoke(block, [value], frame) : this.#iterate(value, invocation);
  }

  #callOn(subject: Value, invocation: Invocation): Value {
    const { call, args, frame } = invocation;
    const { name, block } = call;
    if (name.startsWith("add_") && this.dsl.methods.has(name)) return this.dsl.call(invocation);
    if (EVALS.has(name) && !block) return this.#eval(invocation);
    if (block && (name === "tap" || name === "then")) {
      const value = this.invoke(block, [subject], frame);
      return name === "tap" ? subject : value;
    }
    if (block) return ITERATORS.has(name) ? this.#iterate(subject, invocation) : this.#callUnknown(invocation);
    if (isObject(subject, "spec")) return name === "respond_to?" ? true : orUnknown(subject.fields.get(name));
    if (isObject(subject, "lambda")) return this.invoke(subject.block, args, frame);
    if (isObject(subject, "module")) {
      if (name === "const_get") return this.constant(`${subject.path}::${asString(args[0])}`, []);
      const method = this.definitions.findMethod(subject.path, name);
      return method ? this.#callDefined(method, invocation) : UNKNOWN;
    }
    if (typeof subject === "string" && name === "<<" && call.receiver) {
      return this.evaluate({ type: "assign", target: call.receiver, value: { ...call, name: "+" } }, frame);
    }
    const value = applyMethod(subject, name, args);
    if (name === "=~" || name === "match") {
      for (const group of [1, 2]) this.globals.set(`$${group}`, applyMethod(value, "[]", [group]));
    }
    if (!isUnknown(value) || typeof subject !== "string" || name === "[]") return value;
    // A string also represents an open file, by its text, and a `Pathname`, by its path.
    if (this.#fileMethods.pathsByText.has(subject)) return name === "read" ? subject : UNKNOWN;
    return this.#fileMethods.call(name, [subject, ...args], frame.folder);
  }

  #iterate(subject: Value, invocation: Invocation): Value {
    const { name, block } = invocation.call;
    if (!block || !(subject instanceof Map || Array.isArray(subject))) return this.#callUnknown(invocation);
    const items: Value[] = [...subject];
    const frame = calleeFrame(invocation);
    const results = items.map((item, index) => {
      if (name === "each_with_index") return this.invoke(block, [item, index], frame);
      return this.invoke(block, Array.isArray(item) && block.parameters.length > 1 ? item : [item], frame);
    });
    if (name === "select" || name === "reject") {
      return items.filter((_, index) => isTruthy(results[index]) !== (name === "reject"));
    }
    return name === "flat_map" ? results.flat() : name === "map" || name === "collect" ? results : subject;
  }
}

/** The frame for the code that a call runs. With assumed arguments, that code is at best likely. */
export function calleeFrame({ frame, isAssumed }: Invocation): Frame {
  return { ...frame, certainty: lessCertain(frame.certainty, isAssumed ? "likely" : "sure") };
}

/** The fields of each specification in a script. Other files are opened only until `isEnough` holds for them all. */
export function readSpecs(files: Files, file: string, isEnough: (fields: Hash) => boolean): Promise<Hash[]> {
  const scriptFiles = new ScriptFiles(files, TOP);
  const path = posix.join(TOP, file);
  return scriptFiles.evaluateWithFiles(() => {
    const interpreter = new Interpreter(scriptFiles, NO_DSL);
    interpreter.evaluateScript(scriptFiles.text(path) ?? "", topFrame(path, posix.dirname(path)));
    return interpreter.specs;
  }, (specs) => specs.length > 0 && specs.every(isEnough));
}
