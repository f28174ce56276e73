import { posix } from "node:path";
import { absolutePath, catchScriptError, nameTable, relativePath, type ScriptError, UNKNOWN } from "../../../kit.ts";
import type { Files } from "../../../plugin.ts";
import { parseRuby } from "./parser.ts";
import type { Node } from "./syntax.ts";
import { asString, flatten, type Value } from "./values.ts";

// Limits on the reading that an untrusted script can cause.
const MAX_ROUNDS = 24;
const MAX_READS = 2000;
const MAX_PATH_LENGTH = 1000;
/** Outside the project only these may be read: a script could leak any other file's content as a gem's name. */
const READABLE_OUTSIDE = /gemfile|\.(?:rb|gemspec)$|version(?:\.txt)?$/i;

/**
 * The files that scripts refer to, by absolute path. Evaluation does no I/O: a file that is not loaded yet gives
 * `undefined`, and {@linkcode ScriptFiles.evaluateWithFiles} loads it and evaluates again.
 */
export class ScriptFiles {
  #loaded = new Map<string, unknown>();
  #pending = new Map<string, () => Promise<unknown>>();
  #programs = new Map<string, Node | ScriptError>();

  /** `top` is the absolute folder that the paths of `files` start from. */
  constructor(readonly files: Files, readonly top: string) {}

  relative(path: string): string {
    return relativePath(this.top, path);
  }

  text(path: string): string | undefined {
    return this.#request("text", path, (file) => this.files.text(file));
  }

  /** Whether the file's text has been requested, and will be there in the next round. */
  isPending(path: string): boolean {
    return this.#pending.has(`text ${path}`);
  }

  exists(path: string): boolean | undefined {
    return this.#request("exists", path, (file) => this.files.exists(file));
  }

  /** The absolute paths of the matching files. */
  glob(pattern: string): string[] | undefined {
    const files = this.#request("glob", pattern, (file) => this.files.glob([file]));
    return files?.map((file) => absolutePath(this.top, file));
  }

  /** Parses each text once, however many rounds there are. */
  parse(text: string): Node | ScriptError {
    return this.#programs.getOrInsertComputed(text, () => catchScriptError(() => parseRuby(text)));
  }

  /** Repeats `evaluate`, loading the files that it requested, until it needs no more or `isEnough` holds. */
  async evaluateWithFiles<T>(evaluate: () => T, isEnough: (result: T) => boolean = () => false): Promise<T> {
    for (let round = 1;; round++) {
      this.#pending.clear();
      const result = evaluate();
      if (!this.#pending.size || round === MAX_ROUNDS || isEnough(result)) return result;
      await Promise.all([...this.#pending].map(async ([key, load]) => this.#loaded.set(key, await load())));
    }
  }

  #request<T>(kind: string, path: string, load: (file: string) => Promise<T>): T | undefined {
    const key = `${kind} ${path}`;
    if (this.#loaded.has(key)) return this.#loaded.get(key) as T;
    const reads = this.#loaded.size + this.#pending.size;
    if (!posix.isAbsolute(path) || path.length > MAX_PATH_LENGTH || reads > MAX_READS) return undefined;
    const file = this.relative(path);
    const isForbidden = file.startsWith("..") && kind !== "exists" &&
      (!READABLE_OUTSIDE.test(posix.basename(file)) || file.includes("**"));
    if (!isForbidden) this.#pending.set(key, () => load(file));
    return undefined;
  }
}

/** The methods of `File`, `IO`, `Dir` and `Pathname`. A `Pathname` is a plain string here. */
export class FileMethods {
  /** Where each text was read, so that `eval File.read(path)` can name its file. */
  readonly pathsByText = new Map<string, string>();
  readonly #methods = nameTable<(paths: readonly string[], folder: string) => Value | undefined>({
    "join /": (paths) => paths.reduce((left, right) => posix.join(left, right)),
    "new": ([path]) => path,
    "expand_path absolute_path realpath": ([path, base = ""], folder) =>
      path.startsWith("~") ? UNKNOWN : absolutePath(folder, base, path),
    "dirname parent": ([path]) => posix.dirname(path),
    "basename": ([path, suffix]) =>
      suffix === ".*" ? posix.basename(path).replace(/\.[^.]*$/, "") : posix.basename(path, suffix),
    "exist? exists? file? readable? directory?": ([path], folder) => this.files.exists(absolutePath(folder, path)),
    "read binread open": ([path], folder) => this.#read(absolutePath(folder, path)),
    "readlines": ([path], folder) => this.#read(absolutePath(folder, path))?.trimEnd().split("\n"),
    "glob []": (patterns, folder) => patterns.flatMap((pattern) => this.#glob(pattern, folder)),
  });

  constructor(readonly files: ScriptFiles) {}

  /** `File.name(...args)` or `path.name(...)`, with `folder` as the working directory. */
  call(name: string, args: readonly Value[], folder: string): Value {
    const values = flatten(args).filter((value) => !(value instanceof Map));
    const texts = values.map(asString).filter((text) => text !== undefined);
    if (name === "pwd" || name === "getwd") return folder;
    if (!texts.length || texts.length < values.length) return UNKNOWN;
    return this.#methods.get(name)?.(texts, folder) ?? UNKNOWN;
  }

  #read(path: string): string | undefined {
    const text = this.files.text(path);
    if (text !== undefined) this.pathsByText.set(text, path);
    return text;
  }

  #glob(pattern: string, folder: string): Value[] {
    // Lists of a gem's own files are common, costly, and never name a dependency.
    if (pattern.includes("**") && !/gem/i.test(posix.basename(pattern))) return [UNKNOWN];
    const paths = this.files.glob(absolutePath(folder, pattern));
    return paths?.map((path) => /^(?:[a-z]:)?\//i.test(pattern) ? path : posix.relative(folder, path)) ?? [UNKNOWN];
  }
}
