import { posix } from "node:path";
import { UNKNOWN } from "../../../../kit.ts";
import type { Data, Files, FolderEntry } from "../../../../plugin.ts";
import { parseProperties } from "../properties.ts";
import { parseScript, type Script } from "../script/parser.ts";
import { byName, type Call, knownText, ScriptObject, type Value, words } from "../script/values.ts";

/** Stands for the absolute path of the project or tree in a script's strings. */
export const ROOT_MARKER = "\x01";
const SAME_FILE = words(
  "asFile absoluteFile canonicalFile toFile toPath inputStream newInputStream newDataInputStream reader newReader bufferedReader",
);

const FILE_PROPERTIES = byName<(file: FileValue) => Value>({
  "name": ({ path }) => posix.basename(path) || UNKNOWN,
  "path absolutePath canonicalPath": (file) => file.plain(),
  "parent parentFile": (file) => file.child(".."),
  "isDirectory directory": ({ files, path }) => files.list(path).length > 0,
  "text": (file) => file.read((text) => text),
  "properties": (file) => file.read(parseProperties),
});

const FILE_METHODS = byName<(file: FileValue, call: Call) => Value | undefined>({
  "exists isFile": ({ files, path }) => files.exists(path) ?? UNKNOWN,
  "resolve file dir": (file, { args }) => file.child(args[0]),
  "readText": (file) => file.get("text"),
  "readLines": (file) => file.read((text) => text.trimEnd().split("\n")),
  "withInputStream withReader": (file, { block }) => block?.run([file]),
  "listFiles eachDir eachFile": (folder, { name, block }) => {
    const entries = folder.files.list(folder.path).filter(({ isFolder }) => isFolder || name !== "eachDir");
    return entries.map((entry) => folder.child(entry.name)).filter((file) => block?.run([file]) !== false);
  },
});

/** Each round evaluates the build again, so a script that keeps asking for new files must be stopped. */
const MAX_ROUNDS = 25;

/** Parsed scripts by language and text. The projects of a tree, and its commits, share most of their scripts. */
const parsed = { scripts: new Map<string, Script>(), length: 0 };
/** Bounds that cache, in characters. It is more than the scripts and plugins of a large build have. */
const MAX_PARSED_LENGTH = 4_000_000;

export function joinPath(...parts: string[]): string {
  const path = posix.join(...parts).replace(/\/$/, "");
  return path === "." ? "" : path;
}

/** Resolves a script's path from `folder`; `undefined` if it is unknown, absolute or a URL. */
export function resolvePath(value: Value | undefined, folder: string): string | undefined {
  const text = knownText(value)?.replaceAll("\\", "/");
  if (text === undefined || /^(?:\/|[a-z]+:)/i.test(text)) return undefined;
  return text.startsWith(ROOT_MARKER) ? joinPath(".", text.slice(1)) : joinPath(folder, text);
}

/** A `java.io.File`. */
export class FileValue extends ScriptObject {
  constructor(readonly path: string, readonly files: SyncFiles) {
    super();
  }

  override plain(): string {
    return this.path ? `${ROOT_MARKER}/${this.path}` : ROOT_MARKER;
  }

  override get(name: string): Value | undefined {
    return SAME_FILE.has(name) ? this : FILE_PROPERTIES.get(name)?.(this);
  }

  override call(call: Call): Value | undefined {
    const method = FILE_METHODS.get(call.name);
    return method ? method(this, call) : this.get(call.name.replace(/^get(.)/, (_, first) => first.toLowerCase()));
  }

  child(name: Value | undefined): Value {
    const path = resolvePath(name, this.path);
    return path === undefined ? UNKNOWN : new FileValue(path, this.files);
  }

  /** An untrusted script could put a file's text into a request, so it may not read outside the project. */
  read(parse: (text: string) => Value): Value {
    // On Windows, a drive or a backslash can lead outside too.
    const text = /^\.\.|[:\\]/.test(this.path) ? undefined : this.files.text(this.path);
    return text === undefined ? UNKNOWN : parse(text);
  }
}

/**
 * Synchronous reads for the evaluator. A file that is not loaded yet reads as missing, and {@linkcode retryUntilLoaded}
 * then loads all such files together and evaluates again.
 */
export class SyncFiles {
  readonly #loaded = new Map<string, unknown>();
  readonly #pending = new Map<string, () => Promise<unknown>>();

  constructor(readonly source: Files) {}

  /** Whether a file was requested that is not loaded yet. */
  get hasPending(): boolean {
    return this.#pending.size > 0;
  }

  /** Repeats `attempt` until it has every file that it asks for. */
  async retryUntilLoaded<T>(attempt: () => T): Promise<T> {
    for (let round = 1;; round++) {
      const result = attempt();
      if (!this.hasPending || round === MAX_ROUNDS) return result;
      await Promise.all([...this.#pending].map(async ([key, load]) => this.#loaded.set(key, await load())));
      this.#pending.clear();
    }
  }

  text(path: string): string | undefined {
    return this.#read(`text ${path}`, () => this.source.text(path));
  }

  toml(path: string): Data | undefined {
    return this.#read(`toml ${path}`, () => this.source.toml(path));
  }

  exists(path: string): boolean | undefined {
    return this.#read(`exists ${path}`, () => this.source.exists(path));
  }

  list(folder: string): FolderEntry[] {
    return this.#read(`list ${folder}`, () => this.source.list(folder)) ?? [];
  }

  glob(patterns: readonly string[], folder: string): string[] {
    return this.#read(`glob ${folder} ${patterns}`, () => this.source.glob(patterns, folder)) ?? [];
  }

  script(path: string): Script | undefined {
    const text = this.text(path);
    if (text === undefined) return undefined;
    const language = /\.kts?$/.test(path) ? "kotlin" : "groovy";
    if (parsed.length > MAX_PARSED_LENGTH) Object.assign(parsed, { scripts: new Map(), length: 0 });
    return parsed.scripts.getOrInsertComputed(`${language} ${text}`, () => {
      parsed.length += text.length;
      return parseScript(text, language);
    });
  }

  #read<T>(key: string, load: () => Promise<T>): T | undefined {
    if (!this.#loaded.has(key)) this.#pending.set(key, load);
    return this.#loaded.get(key) as T | undefined;
  }
}
