import { posix } from "node:path";
import { UNKNOWN } from "../../../kit.ts";
import type { Files } from "../../../plugin.ts";
import { callUnknownFunction } from "./library.ts";
import { MAX_IMPORTS, MAX_SEARCH_PATHS, MAX_SOURCE_LENGTH } from "./limits.ts";
import { Script } from "./script.ts";
import { either, type Imported, joinPaths, type Value } from "./values.ts";

/** The Python files of one package. Each is read at most once, and only if a value that is needed comes from it. */
export class Modules {
  readonly #scripts = new Map<string, Script | undefined>();
  #imports = 0;
  /** Where modules are looked for, relative to the folder. */
  readonly roots = ["", "src", "lib", "python"];

  constructor(readonly files: Files, readonly folder: string) {}

  async readScript(path: string): Promise<Script | undefined> {
    if (!this.#scripts.has(path)) {
      const source = await this.files.text(path);
      const script = source === undefined
        ? undefined
        : new Script(source.slice(0, MAX_SOURCE_LENGTH), path, this.folder);
      this.roots.unshift(...script?.searchPaths.slice(0, MAX_SEARCH_PATHS) ?? []);
      this.#scripts.set(path, script);
    }
    return this.#scripts.get(path);
  }

  /** Replaces an import by the value that it imports. */
  async resolve(value: Value): Promise<Value> {
    if (value.kind === "import") return ++this.#imports > MAX_IMPORTS ? UNKNOWN : this.resolve(await this.#load(value));
    if (value.kind !== "either") return value;
    const options: Value[] = [];
    for (const option of value.options) options.push(await this.resolve(option));
    return either(options);
  }

  async #find(parts: readonly string[], base: string | undefined): Promise<string | undefined> {
    const folders = base === undefined
      ? this.roots.map((root) => joinPaths([this.folder, root]).replace(/^\//, ""))
      : [base];
    for (const module of folders.map((folder) => posix.join(folder, ...parts))) {
      for (const path of [posix.join(module, "__init__.py"), `${module}.py`]) {
        if (await this.files.exists(path)) return path;
      }
    }
    return undefined;
  }

  async #load({ parts, base, args }: Imported): Promise<Value> {
    const path = await this.#find(parts.slice(0, -1), base);
    const script = path && (parts.length > 1 || base !== undefined) ? await this.readScript(path) : undefined;
    if (!script) return args ? callUnknownFunction({ args, folder: this.folder }) : UNKNOWN;
    const found = script.globals.get(parts[parts.length - 1]);
    if (found.kind === "import") {
      // Python 2 also looks beside the importing module.
      this.roots.push(posix.relative(posix.join("/", this.folder), posix.join("/", path ?? "", "..")));
      return { ...found, args: args ?? found.args };
    }
    const resolved: Value[] = [];
    for (const arg of args ?? []) resolved.push(await this.resolve(arg));
    const value = found.kind === "function" ? script.invoke(found.definition, resolved) : args ? UNKNOWN : found;
    return script.isSpent ? UNKNOWN : value;
  }
}
