import { posix } from "node:path";
import { UNKNOWN } from "../../../../kit.ts";
import { parseProperties } from "../properties.ts";
import { words } from "../script/methods.ts";
import { type Call, knownText, ScriptObject, type Value } from "../script/values.ts";
import type { SyncFiles } from "./sync_files.ts";

/** Stands for the absolute path of the project or tree in a script's strings. */
export const ROOT_MARKER = "\x01";
const SAME_FILE = words(
  "asFile absoluteFile canonicalFile toFile toPath inputStream newInputStream newDataInputStream reader newReader bufferedReader",
);
const OPENERS = words("withInputStream withReader");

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
  readonly #path: string;
  readonly #files: SyncFiles;

  constructor(path: string, files: SyncFiles) {
    super();
    this.#path = path;
    this.#files = files;
  }

  override plain(): string {
    return this.#path ? `${ROOT_MARKER}/${this.#path}` : ROOT_MARKER;
  }

  override get(name: string): Value | undefined {
    switch (name) {
      case "name":
        return posix.basename(this.#path) || UNKNOWN;
      case "path":
      case "absolutePath":
      case "canonicalPath":
        return this.plain();
      case "parent":
      case "parentFile":
        return this.child("..");
      case "text":
        return this.#contents() ?? UNKNOWN;
      case "properties": {
        const text = this.#contents();
        return text === undefined ? UNKNOWN : parseProperties(text);
      }
      case "isDirectory":
      case "directory":
        return this.#files.list(this.#path).length > 0;
    }
    return SAME_FILE.has(name) ? this : undefined;
  }

  override call({ name, args, block }: Call): Value | undefined {
    if (OPENERS.has(name)) return block?.run([this]);
    switch (name) {
      case "exists":
      case "isFile":
        return this.#files.exists(this.#path) ?? UNKNOWN;
      case "resolve":
      case "file":
      case "dir":
        return this.child(args[0]);
      case "readText":
        return this.get("text");
      case "readLines":
        return this.#contents()?.trimEnd().split("\n") ?? UNKNOWN;
      case "listFiles":
      case "eachDir":
      case "eachFile": {
        const entries = this.#files.list(this.#path).filter(({ isFolder }) => isFolder || name !== "eachDir");
        return entries.map((entry) => this.child(entry.name)).filter((file) => block?.run([file]) !== false);
      }
    }
    return this.get(name.replace(/^get(.)/, (_, first) => first.toLowerCase()));
  }

  child(name: Value | undefined): Value {
    const path = resolvePath(name, this.#path);
    return path === undefined ? UNKNOWN : new FileValue(path, this.#files);
  }

  /** An untrusted script could put a file's text into a request, so it may not read outside the project. */
  #contents(): string | undefined {
    return this.#path.startsWith("..") ? undefined : this.#files.text(this.#path);
  }
}
