import { posix } from "node:path";
import type { Finding } from "../../plugin.ts";
import { nameProblem } from "./names.ts";
import { type Provider, providerOf, SOURCE_OPTIONS } from "./options.ts";
import { Evaluator, type Invocation, type Vocabulary } from "./ruby/evaluator.ts";
import { type Certainty, lessCertain, topFrame } from "./ruby/frame.ts";
import type { Sources } from "./ruby/sources.ts";
import type { Block } from "./ruby/syntax.ts";
import { flattened, stringOf, type Table, textOf, type Value } from "./ruby/values.ts";

/** One `gem` or `add_dependency`. */
export interface Declared {
  readonly name: string;
  /** `undefined` if it cannot be worked out. */
  readonly constraint: string | null | undefined;
  readonly isDev: boolean;
  readonly provider: Provider;
  readonly certainty: Certainty;
  readonly file: string;
  readonly line: number;
}

const SCOPES = ["group", "source", "git", "github", "path", "platforms", "platform", "install_if", "env"];
const SPEC_WORDS = ["add_dependency", "add_runtime_dependency", "add_development_dependency"];
const DEV_GROUPS = new Set<Value>(["development", "test"]);

/** What a Gemfile and the gemspecs beside it declare. It gives Bundler's words their meaning. */
export class Manifests implements Vocabulary {
  readonly words = new Set([
    "gem",
    "gemspec",
    "eval_gemfile",
    "git_source",
    "ruby",
    "plugin",
    ...SCOPES,
    ...SPEC_WORDS,
  ]);
  readonly declared: Declared[] = [];
  /** The servers named outside any block. */
  readonly remotes: (string | undefined)[] = [];
  /** The gemspecs read, and the names that they give. */
  readonly gemspecs = new Map<string, string>();
  readonly findings: Finding[] = [];
  #evaluator: Evaluator;
  #open = new Set<string>();
  #groups: readonly Value[] = [];
  #options: Table = new Map();
  #gitSources = new Map<string, Block>();

  constructor(readonly sources: Sources) {
    this.#evaluator = new Evaluator(sources, this);
  }

  /** Reads a Gemfile or gemspec by absolute path; false if it cannot be had. */
  read(path: string, certainty: Certainty): boolean {
    const [text, file] = [this.sources.text(path), this.sources.relative(path)];
    if (typeof text !== "string" || this.#open.has(path)) return false;
    const isSpec = path.endsWith(".gemspec");
    if (isSpec && this.gemspecs.has(file)) return true;
    const known = this.#evaluator.specs.length;
    this.#open.add(path);
    this.#evaluator.script(text, topFrame(path, isSpec ? posix.dirname(path) : this.sources.top, certainty));
    this.#open.delete(path);
    if (isSpec) {
      this.gemspecs.set(file, stringOf(this.#evaluator.specs[known]?.get("name")) ?? posix.basename(file, ".gemspec"));
    }
    return true;
  }

  trouble(code: "unreadable" | "unresolved", path: string, line: number, message: string): void {
    const fix = code === "unreadable"
      ? "mend the file, or restore it from git"
      : "run `bundle lock`, or name the gem as gem:<name>@<version>";
    const file = this.sources.relative(path);
    const isRepeat = this.findings.slice(-20).some((one) => one.file === file && one.line === line);
    if (!isRepeat) this.findings.push({ code, file, line, message, fix });
  }

  answer(invocation: Invocation): Value {
    const { call: { name, block }, args } = invocation;
    if (name === "gem" || SPEC_WORDS.includes(name)) this.#declare(invocation);
    else if (name === "gemspec") this.#gemspec(invocation);
    else if (name === "eval_gemfile") this.#include(invocation);
    else if (name === "git_source" && block) this.#gitSources.set(String(textOf(args[0])), block);
    else if (name === "source" && !block) this.remotes.push(stringOf(args[0]));
    else if (SCOPES.includes(name) && block) this.#scope(invocation, block);
    return null;
  }

  #unresolved({ frame, call }: Invocation, message: string): void {
    if (frame.certainty !== "unlikely") this.trouble("unresolved", frame.file, call.line, message);
  }

  #scope({ call: { name }, args, frame }: Invocation, block: Block): void {
    const [groups, options] = [this.#groups, this.#options];
    const [values, own] = splitOptions(args);
    if (name === "group") this.#groups = [...groups, ...values].slice(0, 100);
    if (SOURCE_OPTIONS.includes(name)) this.#options = new Map([...own, [name, values[0]]]);
    this.#evaluator.invoke(block, [], frame);
    [this.#groups, this.#options] = [groups, options];
  }

  #declare(invocation: Invocation): void {
    const { call, args, frame, assumed } = invocation;
    const isInSpec = call.name !== "gem";
    // In a gemspec, `gem` is Ruby's own method, which loads a tool.
    if (!isInSpec && frame.file.endsWith(".gemspec")) return;
    const [[name, ...requirements], own] = splitOptions(args);
    if (typeof name !== "string") {
      return this.#unresolved(invocation, "a gem's name is computed, so it could not be read");
    }
    if (nameProblem(name)) return this.#unresolved(invocation, `a gem's name is not valid: ${nameProblem(name)}`);
    const named = isInSpec ? [] : [...this.#groups, own.get("group") ?? [], own.get("groups") ?? []];
    const groups = flattened(named);
    const ranges = requirements.filter((range) => range !== null).map((range) => textOf(range)?.trim());
    const hasOwnSource = [...own.keys()].some((key) => SOURCE_OPTIONS.includes(key) || this.#gitSources.has(key));
    const options = isInSpec || hasOwnSource ? own : new Map([...this.#options, ...own]);
    for (const [key, value] of [...options]) {
      const block = this.#gitSources.get(key);
      if (block) options.set("git", this.#evaluator.invoke(block, [value], frame));
    }
    this.declared.push({
      name,
      constraint: ranges.includes(undefined) ? undefined : ranges.filter(Boolean).join(", ") || null,
      isDev: call.name === "add_development_dependency" ||
        (groups.length > 0 && groups.every((one) => DEV_GROUPS.has(one))),
      provider: providerOf(options),
      certainty: lessCertain(frame.certainty, assumed ? "likely" : "sure"),
      file: this.sources.relative(frame.file),
      line: call.line,
    });
  }

  #include(invocation: Invocation): void {
    const { args: [path], frame } = invocation;
    const isRead = typeof path === "string" &&
      this.read(posix.resolve(posix.dirname(frame.file), path), frame.certainty);
    if (!isRead) this.#unresolved(invocation, "the file given to `eval_gemfile` could not be read");
  }

  #gemspec(invocation: Invocation): void {
    const { args, frame } = invocation;
    const [, options] = splitOptions(args);
    const folder = options.has("path") ? stringOf(options.get("path")) : ".";
    const pattern = folder === undefined
      ? undefined
      : posix.join(posix.resolve(posix.dirname(frame.file), folder), "*.gemspec");
    const files = pattern && this.sources.glob(pattern) || [];
    const named = files.filter((file) => posix.basename(file, ".gemspec") === options.get("name"));
    const read = (named.length ? named : files).map((file) =>
      this.read(posix.resolve(this.sources.top, file), frame.certainty)
    );
    if (!read.includes(true)) this.#unresolved(invocation, "the gemspec that `gemspec` stands for could not be read");
  }
}

function splitOptions(args: readonly Value[]): [values: Value[], options: Table] {
  const values = flattened(args);
  const last = values.at(-1);
  return last instanceof Map ? [values.slice(0, -1), new Map(last)] : [values, new Map()];
}
