import { posix } from "node:path";
import type { Evaluator, Invocation } from "./evaluator.ts";
import { type Frame, lessCertain } from "./frame.ts";
import type { Method } from "./library.ts";
import { applyMethod } from "./methods.ts";
import type { Call } from "./syntax.ts";
import { stringOf, type Table, thing, truthOf, type Value } from "./values.ts";

const FILE_CLASSES = new Set(["File", "IO", "Dir", "Pathname"]);
const SPEC_MAKERS = new Set(["Gem::Specification.new", "Hoe.spec", "Hoe.new", "Jeweler::Tasks.new"]);
const ITERATORS = new Set(["each", "each_pair", "each_with_index", "map", "collect", "flat_map", "select", "reject"]);
const LOADERS = new Set(["require", "require_relative", "load", "autoload"]);
const EVALUATORS = new Set(["eval", "instance_eval", "module_eval", "class_eval"]);

/** What a call is worth: a variable, the script's own method, a word of the vocabulary, or one of Ruby's. */
export function evaluateCall(call: Call, frame: Frame, evaluator: Evaluator): Value {
  const { receiver, name } = call;
  if (!receiver && !call.args.length && !call.block) {
    const variable = frame.variables.get(name);
    if (variable?.assumed) evaluator.assumptions++;
    if (variable) return variable.value;
    if (/^[@$]/.test(name)) return evaluator.globals.get(name);
  }
  const before = evaluator.assumptions;
  const owner = receiver?.type === "constant" ? receiver.path : "";
  const isBuiltIn = FILE_CLASSES.has(owner) || /^(?:ENV$|Gem\b|Hoe$|Jeweler::Tasks$|Bundler$)/.test(owner);
  const isOwn = !receiver || owner === "Kernel" || (receiver.type === "call" && receiver.name === "self");
  const subject = isOwn || isBuiltIn ? undefined : evaluator.value(receiver, frame);
  const args = evaluator.values(call.args, frame);
  const invocation = { call, args, frame, assumed: evaluator.assumptions > before };
  if (/^(?:public_)?send$/.test(name) && evaluator.vocabulary.words.has(stringOf(args[0]) ?? "")) {
    return evaluator.vocabulary.answer(
      { ...invocation, call: { ...call, name: String(args[0]) }, args: args.slice(1) },
      evaluator,
    );
  }
  if (isBuiltIn) return builtIn(owner, invocation, evaluator);
  return isOwn ? ownCall(invocation, evaluator) : methodCall(subject, invocation, evaluator);
}

function ownCall(invocation: Invocation, evaluator: Evaluator): Value {
  const { call: { name, block }, args, frame } = invocation;
  const { library, vocabulary } = evaluator;
  if (vocabulary.words.has(name) && !frame.isLibrary) return vocabulary.answer(invocation, evaluator);
  const method = library.methods.get(`${frame.modules[0]}.${name}`) ?? library.methods.get(`.${name}`);
  if (method) return callMethod(method, invocation, evaluator);
  if (name === "__FILE__") return frame.file;
  if (name === "__dir__") return posix.dirname(frame.file);
  if (name === "defined?") return args[0] === undefined ? undefined : true;
  if (name === "Pathname" || name === "String") return args[0];
  if (name === "Array") return args[0] === null ? [] : [args[0]].flat();
  if (block && (name === "lambda" || name === "proc")) return { kind: "lambda", block };
  if (LOADERS.has(name)) return requireFile(invocation, evaluator);
  if (EVALUATORS.has(name) && !block) return evaluateText(invocation, evaluator);
  if (name === "raise" || name === "abort") return null;
  if (frame.isLibrary) return undefined;
  const required = block || /^(?:puts|warn|binding)$/.test(name) ? undefined : library.method("", name);
  return required ? callMethod(required, invocation, evaluator) : followBlock(invocation, evaluator);
}

function callMethod(method: Method, invocation: Invocation, evaluator: Evaluator): Value {
  const { args, frame, assumed } = invocation;
  followBlock(invocation, evaluator);
  const certainty = lessCertain(frame.certainty, assumed ? "likely" : "sure");
  const { file, modules } = method.frame;
  return evaluator.invoke(method.block, args, { ...frame, file, modules, certainty, variables: new Map() });
}

/** The block of a call that is not understood may still declare things. */
function followBlock({ call: { block }, frame }: Invocation, evaluator: Evaluator): undefined {
  if (!block || frame.isLibrary) return;
  const unknowns = block.parameters.map(() => undefined);
  evaluator.invoke(block, unknowns, { ...frame, certainty: lessCertain(frame.certainty, "maybe") });
}

function requireFile({ call, args, frame }: Invocation, evaluator: Evaluator): Value {
  const name = stringOf(args[call.name === "autoload" ? 1 : 0]);
  if (name === undefined) return undefined;
  const loadPath = [evaluator.globals.get("$:")].flat().filter((folder) => typeof folder === "string");
  const folders = call.name === "require_relative" ? [posix.dirname(frame.file)] : [
    ...loadPath.slice(0, 8).map((folder) => posix.resolve(frame.folder, folder)),
    posix.join(frame.folder, "lib"),
    frame.folder,
  ];
  evaluator.library.require(name, folders, frame.isLibrary);
  return true;
}

function evaluateText({ call, args, frame }: Invocation, evaluator: Evaluator): Value {
  const text = stringOf(args[0]);
  if (text !== undefined) {
    return evaluator.script(text, { ...frame, file: evaluator.fileCalls.origins.get(text) ?? frame.file });
  }
  if (frame.isLibrary || frame.certainty === "unlikely") return undefined;
  evaluator.vocabulary.trouble(
    "unresolved",
    frame.file,
    call.line,
    `the code given to \`${call.name}\` could not be read`,
  );
}

function builtIn(owner: string, invocation: Invocation, evaluator: Evaluator): Value {
  const { call: { name, block }, args, frame } = invocation;
  if (owner === "ENV") {
    evaluator.assumptions++;
    if (name === "fetch" && block) return evaluator.invoke(block, [], frame);
    return name === "fetch" ? args[1] : name === "[]" ? null : name.endsWith("?") ? false : undefined;
  }
  if (SPEC_MAKERS.has(`${owner}.${name}`)) {
    const fields: Table = new Map([["metadata", new Map()]]);
    args.slice(0, 2).forEach((value, index) => fields.set(index ? "version" : "name", value));
    if (!frame.isLibrary) evaluator.specs.push(fields);
    if (block) evaluator.invoke(block, [{ kind: "spec", fields }], frame);
    return { kind: "spec", fields };
  }
  if (/^Gem::(?:Version|Requirement)$/.test(owner)) return args.length > 1 ? [...args] : args[0];
  if (!FILE_CLASSES.has(owner) && name !== "read_file") return followBlock(invocation, evaluator);
  const value = evaluator.fileCalls.apply(name === "read_file" ? "read" : name, args, frame.folder);
  // A file that is missing here may be there where the lock was written.
  if (value === false) evaluator.assumptions++;
  if (!block) return value;
  return name === "open" ? evaluator.invoke(block, [value], frame) : iterate(value, invocation, evaluator);
}

function methodCall(subject: Value, invocation: Invocation, evaluator: Evaluator): Value {
  const { call, args, frame } = invocation;
  const { name, block } = call;
  if (name.startsWith("add_") && evaluator.vocabulary.words.has(name)) {
    return evaluator.vocabulary.answer(invocation, evaluator);
  }
  if (EVALUATORS.has(name) && !block) return evaluateText(invocation, evaluator);
  const [spec, lambda, module] = [thing(subject, "spec"), thing(subject, "lambda"), thing(subject, "module")];
  if (block && (name === "tap" || name === "then")) {
    const value = evaluator.invoke(block, [subject], frame);
    return name === "tap" ? subject : value;
  }
  if (block) return ITERATORS.has(name) ? iterate(subject, invocation, evaluator) : followBlock(invocation, evaluator);
  if (spec) return name === "respond_to?" ? true : spec.fields.get(name);
  if (lambda) return evaluator.invoke(lambda.block, args, frame);
  if (module) {
    if (name === "const_get") return evaluator.constant(`${module.path}::${stringOf(args[0])}`, []);
    const method = evaluator.library.method(module.path, name);
    return method && callMethod(method, invocation, evaluator);
  }
  if (typeof subject === "string" && name === "<<" && call.receiver) {
    return evaluator.value({ type: "assign", target: call.receiver, value: { ...call, name: "+" } }, frame);
  }
  const value = applyMethod(subject, name, args);
  if (name === "=~" || name === "match") {
    for (const group of [1, 2]) evaluator.globals.set(`$${group}`, applyMethod(value, "[]", [group]));
  }
  if (value !== undefined || typeof subject !== "string" || name === "[]") return value;
  // An open file stands for its text, and a `Pathname` for its path.
  if (evaluator.fileCalls.origins.has(subject)) return name === "read" ? subject : undefined;
  return evaluator.fileCalls.apply(name, [subject, ...args], frame.folder);
}

function iterate(subject: Value, invocation: Invocation, evaluator: Evaluator): Value {
  const { call: { name, block }, frame, assumed } = invocation;
  const items: Value = subject instanceof Map ? [...subject] : Array.isArray(subject) ? [...subject] : subject;
  if (!block || !Array.isArray(items)) return followBlock(invocation, evaluator);
  const inner = { ...frame, certainty: lessCertain(frame.certainty, assumed ? "likely" : "sure") };
  const results = items.map((item, index) => {
    if (name === "each_with_index") return evaluator.invoke(block, [item, index], inner);
    return evaluator.invoke(block, Array.isArray(item) && block.parameters.length > 1 ? item : [item], inner);
  });
  if (name === "select" || name === "reject") {
    return items.filter((_, index) => truthOf(results[index]) !== (name === "reject"));
  }
  return name === "flat_map" ? results.flat() : name === "map" || name === "collect" ? results : subject;
}
