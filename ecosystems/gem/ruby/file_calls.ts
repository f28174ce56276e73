import { posix } from "node:path";
import type { Sources } from "./sources.ts";
import { flattened, stringOf, type Value } from "./values.ts";

/** What a script sees of the disk: `File`, `IO`, `Dir` and `Pathname`, whose paths are plain strings here. */
export class FileCalls {
  /** Where each text was read, so that `eval File.read(path)` can name its file. */
  readonly origins = new Map<string, string>();

  constructor(readonly sources: Sources) {}

  /** `File.name(...args)` or `path.name(...)`, with `folder` as the working directory. */
  apply(name: string, args: readonly Value[], folder: string): Value {
    const values = flattened(args).filter((value) => !(value instanceof Map));
    const texts = values.map(stringOf).filter((text) => text !== undefined);
    if (name === "pwd" || name === "getwd") return folder;
    if (!texts.length || texts.length < values.length) return undefined;
    const [path, other] = texts;
    const absolute = posix.resolve(folder, path);
    switch (name) {
      case "join":
      case "/":
        return texts.reduce((left, right) => posix.join(left, right));
      case "new":
        return path;
      case "expand_path":
      case "absolute_path":
      case "realpath":
        return path.startsWith("~") ? undefined : posix.resolve(folder, other ?? "", path);
      case "dirname":
      case "parent":
        return posix.dirname(path);
      case "basename":
        return other === ".*" ? posix.basename(path).replace(/\.[^.]*$/, "") : posix.basename(path, other);
      case "exist?":
      case "exists?":
      case "file?":
      case "readable?":
      case "directory?":
        return this.sources.exists(absolute);
      case "read":
      case "binread":
      case "open":
        return this.#read(absolute);
      case "readlines":
        return this.#read(absolute)?.trimEnd().split("\n");
      case "glob":
      case "[]":
        return this.#glob(texts, folder);
    }
  }

  #read(path: string): string | undefined {
    const text = this.sources.text(path) ?? undefined;
    if (text !== undefined) this.origins.set(text, path);
    return text;
  }

  #glob(patterns: readonly string[], folder: string): Value {
    return patterns.flatMap((pattern): Value[] => {
      // Lists of a gem's own files are common, costly, and never hold a dependency.
      if (pattern.includes("**") && !/gem/i.test(posix.basename(pattern))) return [undefined];
      const paths = this.sources.glob(posix.resolve(folder, pattern))?.map((file) =>
        posix.resolve(this.sources.top, file)
      );
      return paths?.map((path) => pattern.startsWith("/") ? path : posix.relative(folder, path)) ?? [undefined];
    });
  }
}
