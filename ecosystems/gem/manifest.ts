import { posix } from "node:path";
import { absolutePath, type Certainty, UNKNOWN } from "../../kit.ts";
import type { Finding, GitSource } from "../../plugin.ts";
import { nameProblem } from "./names.ts";
import type { Dsl, Invocation } from "./ruby/evaluator.ts";
import type { ScriptFiles } from "./ruby/files.ts";
import { topFrame } from "./ruby/frame.ts";
import { calleeFrame, Interpreter } from "./ruby/interpreter.ts";
import type { Block } from "./ruby/syntax.ts";
import { asString, flatten, type Hash, toText, type Value } from "./ruby/values.ts";
import { gitSource } from "./sources.ts";

/** Where a Gemfile takes a gem from. An address that could not be evaluated is `undefined`. */
export type Provider =
  | { readonly kind: "default" | "path" }
  | { readonly kind: "server"; readonly remote: string | undefined }
  | { readonly kind: "git"; readonly source: GitSource | undefined; readonly followsBranch: boolean };

/** One `gem` or `add_dependency`. */
export interface Declared {
  readonly name: string;
  /** `null` if there is none, and `undefined` if it could not be evaluated. */
  readonly constraint: string | null | undefined;
  readonly isDev: boolean;
  readonly provider: Provider;
  readonly certainty: Certainty;
  readonly file: string;
  readonly line: number;
}

const DIRECTIVES = ["gem", "gemspec", "eval_gemfile", "git_source", "ruby", "plugin"];
/** The methods whose block declares gems. */
const SCOPES = ["group", "source", "git", "github", "path", "platforms", "platform", "install_if", "env"];
const SPEC_METHODS = ["add_dependency", "add_runtime_dependency", "add_development_dependency"];
const DEV_GROUPS = new Set<Value>(["development", "test"]);
/** The options, and the blocks, that say where a gem comes from. */
const SOURCE_OPTIONS = ["path", "source", "git", "github", "gitlab", "bitbucket", "gist"];
const HOSTS = [["github", "github.com"], ["gitlab", "gitlab.com"], ["bitbucket", "bitbucket.org"]] as const;
// These two keep an untrusted script from taking quadratic time.
const MAX_GROUPS = 100;
const RECENT_FINDINGS = 20;

/** What a Gemfile and the gemspecs beside it declare. It implements the methods that Bundler adds to Ruby. */
export class Manifests implements Dsl {
  readonly methods = new Set([...DIRECTIVES, ...SCOPES, ...SPEC_METHODS]);
  readonly declared: Declared[] = [];
  /** The servers named outside any block. */
  readonly remotes: (string | undefined)[] = [];
  /** The name of the gem in each gemspec that was read, by file. */
  readonly gemspecs = new Map<string, string>();
  readonly findings: Finding[] = [];
  #interpreter: Interpreter;
  /** The files being read, to stop one that includes itself. */
  #open = new Set<string>();
  /** The groups and the source options of the enclosing blocks. */
  #groups: readonly Value[] = [];
  #options: Hash = new Map();
  /** The blocks given to `git_source`, by option name. */
  #gitSources = new Map<string, Block>();

  constructor(readonly files: ScriptFiles) {
    this.#interpreter = new Interpreter(files, this);
  }

  /** Reads a Gemfile or gemspec by absolute path; false if it is missing, not loaded yet, or includes itself. */
  read(path: string, certainty: Certainty): boolean {
    const [text, file] = [this.files.text(path), this.files.relative(path)];
    if (typeof text !== "string" || this.#open.has(path)) return false;
    const isSpec = path.endsWith(".gemspec");
    if (isSpec && this.gemspecs.has(file)) return true;
    const known = this.#interpreter.specs.length;
    this.#open.add(path);
    this.#interpreter.evaluateScript(text, topFrame(path, isSpec ? posix.dirname(path) : this.files.top, certainty));
    this.#open.delete(path);
    const name = asString(this.#interpreter.specs[known]?.get("name"));
    if (isSpec) this.gemspecs.set(file, name ?? posix.basename(file, ".gemspec"));
    return true;
  }

  report(code: "unreadable" | "unresolved", path: string, line: number, message: string): void {
    const fix = code === "unreadable"
      ? "fix the file, or restore it from git"
      : "run `bundle lock`, or name the gem as gem:<name>@<version>";
    const file = this.files.relative(path);
    const isRepeat = this.findings.slice(-RECENT_FINDINGS).some((one) => one.file === file && one.line === line);
    if (!isRepeat) this.findings.push({ code, file, line, message, fix });
  }

  call(invocation: Invocation): Value {
    const { call: { name, block }, args } = invocation;
    if (name === "gem" || SPEC_METHODS.includes(name)) this.#declare(invocation);
    else if (name === "gemspec") this.#readGemspecs(invocation);
    else if (name === "eval_gemfile") this.#readIncluded(invocation);
    else if (name === "git_source" && block) this.#gitSources.set(String(toText(args[0])), block);
    else if (name === "source" && !block) this.remotes.push(asString(args[0]));
    else if (SCOPES.includes(name) && block) this.#enterScope(invocation, block);
    return null;
  }

  #reportUnresolved({ frame, call }: Invocation, message: string): void {
    if (frame.certainty !== "unlikely") this.report("unresolved", frame.file, call.line, message);
  }

  #enterScope({ call: { name }, args, frame }: Invocation, block: Block): void {
    const [groups, options] = [this.#groups, this.#options];
    const [values, own] = splitOptions(args);
    if (name === "group") this.#groups = [...groups, ...values].slice(0, MAX_GROUPS);
    if (SOURCE_OPTIONS.includes(name)) this.#options = new Map([...own, [name, values.length ? values[0] : UNKNOWN]]);
    this.#interpreter.invoke(block, [], frame);
    [this.#groups, this.#options] = [groups, options];
  }

  #declare(invocation: Invocation): void {
    const { call, args, frame } = invocation;
    const isInSpec = call.name !== "gem";
    // In a gemspec, `gem` is Ruby's own method, which loads a tool.
    if (!isInSpec && frame.file.endsWith(".gemspec")) return;
    const [[name, ...requirements], own] = splitOptions(args);
    if (typeof name !== "string") {
      return this.#reportUnresolved(invocation, "a gem's name is computed, so it could not be read");
    }
    if (nameProblem(name)) return this.#reportUnresolved(invocation, `a gem's name is not valid: ${nameProblem(name)}`);
    const named = isInSpec ? [] : [...this.#groups, own.get("group") ?? [], own.get("groups") ?? []];
    const groups = flatten(named);
    const ranges = requirements.filter((range) => range !== null).map((range) => toText(range)?.trim());
    const hasOwnSource = [...own.keys()].some((key) => SOURCE_OPTIONS.includes(key) || this.#gitSources.has(key));
    const options = isInSpec || hasOwnSource ? own : new Map([...this.#options, ...own]);
    for (const [key, value] of [...options]) {
      const block = this.#gitSources.get(key);
      if (block) options.set("git", this.#interpreter.invoke(block, [value], frame));
    }
    this.declared.push({
      name,
      constraint: ranges.includes(undefined) ? undefined : ranges.filter(Boolean).join(", ") || null,
      isDev: call.name === "add_development_dependency" ||
        (groups.length > 0 && groups.every((one) => DEV_GROUPS.has(one))),
      provider: providerFromOptions(options),
      certainty: calleeFrame(invocation).certainty,
      file: this.files.relative(frame.file),
      line: call.line,
    });
  }

  #readIncluded(invocation: Invocation): void {
    const { args: [path], frame } = invocation;
    const isRead = typeof path === "string" &&
      this.read(absolutePath(posix.dirname(frame.file), path), frame.certainty);
    if (!isRead) this.#reportUnresolved(invocation, "the file given to `eval_gemfile` could not be read");
  }

  #readGemspecs(invocation: Invocation): void {
    const { args, frame } = invocation;
    const [, options] = splitOptions(args);
    const folder = options.has("path") ? asString(options.get("path")) : ".";
    const base = posix.dirname(frame.file);
    const files = folder === undefined ? [] : this.files.glob(absolutePath(base, folder, "*.gemspec")) ?? [];
    const named = files.filter((file) => posix.basename(file, ".gemspec") === options.get("name"));
    const read = (named.length ? named : files).map((file) => this.read(file, frame.certainty));
    if (!read.includes(true)) {
      this.#reportUnresolved(invocation, "the gemspec that `gemspec` refers to could not be read");
    }
  }
}

function splitOptions(args: readonly Value[]): [values: Value[], options: Hash] {
  const values = flatten(args);
  const last = values.at(-1);
  return last instanceof Map ? [values.slice(0, -1), new Map(last)] : [values, new Map()];
}

/** Where a gem with these options comes from. */
function providerFromOptions(options: Hash): Provider {
  const has = (key: string): boolean => options.has(key) && options.get(key) !== null;
  if (has("path")) return { kind: "path" };
  if (has("source")) return { kind: "server", remote: asString(options.get("source")) };
  if (!SOURCE_OPTIONS.some(has)) return { kind: "default" };
  const [ref, tag, branch, glob] = ["ref", "tag", "branch", "glob"].map((key) => asString(options.get(key)));
  const address = gitAddress(options);
  const commit = ref && /^[0-9a-f]{7,64}$/.test(ref) ? ref : undefined;
  const source = address
    ? gitSource(address, { commit, ref: commit ? undefined : ref ?? tag ?? branch, glob })
    : undefined;
  return { kind: "git", source, followsBranch: !has("ref") && !has("tag") };
}

function gitAddress(options: Hash): string | undefined {
  if (options.has("git")) return asString(options.get("git"));
  for (const [key, host] of HOSTS) {
    const slug = asString(options.get(key));
    // A whole URL here is a pull request's, and only the lockfile names its repository and branch.
    if (slug?.includes("://")) return undefined;
    if (slug) return `https://${host}/${slug.includes("/") ? slug : `${slug}/${slug}`}.git`;
  }
  const gist = asString(options.get("gist"));
  return gist && `https://gist.github.com/${gist}.git`;
}
