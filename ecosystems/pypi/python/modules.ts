import { posix } from "node:path";
import { UNKNOWN } from "../../../kit.ts";
import type { Files } from "../../../plugin.ts";
import { isName, normalizeName } from "../names.ts";
import { canonical } from "../versions.ts";
import { callUnknownFunction } from "./library.ts";
import { MAX_FILE_HOPS, MAX_IMPORTS, MAX_SEARCH_PATHS, MAX_SOURCE_LENGTH } from "./limits.ts";
import { Script } from "./script.ts";
import {
  alternatives,
  asText,
  either,
  type FileContent,
  type Imported,
  joinPaths,
  joinValues,
  toValue,
  type Value,
} from "./values.ts";

/** A field of a package's metadata that may be kept in another file. */
interface Field {
  /** Matches the names of the variables that may contain it. */
  readonly variables: RegExp;
  /** The variables to try if the script names none. */
  readonly usual: readonly string[];
  /** Normalizes a value; `undefined` if the text is not valid for this field. */
  readonly normalize: (text: string) => string | undefined;
}

export const VERSION: Field = {
  variables: /version|release/i,
  usual: ["__version__", "VERSION", "version"],
  normalize: canonical,
};

export const NAME: Field = {
  variables: /title|name|project|package/i,
  usual: [],
  normalize: (text) => isName(text) ? normalizeName(text) : undefined,
};

const ASSIGNMENT = /^(?:#define\s+)?["']?(\w+)["']?[\s:=]+["']?([\w.!+-]+)["']?[,;]?$/;

/** The variables named in the patterns and keys that the script applied to a file, then the usual ones. */
function variablesIn({ hints }: FileContent, field: Field): string[] {
  const words = hints.flatMap((hint) => hint.replace(/\\\w|\(\?P<\w+>/g, " ").match(/\w+/g) ?? []);
  return [...new Set([...words.filter((word) => field.variables.test(word)), ...field.usual])];
}

/** Reads a file that is not Python: either just a version, or with exactly one line that sets one of the variables. */
function pickFromText(text: string, variables: readonly string[], field: Field): Value {
  const lines = text.split("\n").map((line) => line.trim()).filter((line) => line && !/^#(?!define)/.test(line));
  if (lines.length === 1 && field === VERSION && field.normalize(lines[0])) return toValue(lines[0]);
  const byVariable = Map.groupBy(lines.map((line) => ASSIGNMENT.exec(line) ?? []), ([, variable]) => variable);
  const found = variables.map((variable) => byVariable.get(variable)).find(Boolean);
  return found?.length === 1 ? toValue(found[0][2]) : UNKNOWN;
}

/** The Python files of one package. Each is read at most once, and only if a value that is needed comes from it. */
export class Modules {
  readonly #scripts = new Map<string, Promise<Script | undefined>>();
  #imports = 0;
  /** Where modules are looked for, relative to the folder. */
  readonly roots = ["", "src", "lib", "python"];

  constructor(readonly files: Files, readonly folder: string) {}

  readScript(path: string): Promise<Script | undefined> {
    return this.#scripts.getOrInsertComputed(path, async () => {
      const source = await this.files.text(path);
      if (source === undefined) return undefined;
      const script = new Script(source.slice(0, MAX_SOURCE_LENGTH), path, this.folder);
      this.roots.unshift(...script.searchPaths.slice(0, MAX_SEARCH_PATHS));
      return script;
    });
  }

  /** Replaces an import by the value that it imports. */
  async resolve(value: Value): Promise<Value> {
    if (value.kind === "import") return ++this.#imports > MAX_IMPORTS ? UNKNOWN : this.resolve(await this.#load(value));
    if (value.kind !== "either") return value;
    return either(await Array.fromAsync(value.options, (option) => this.resolve(option)));
  }

  /** The field's value, following imports and files; `undefined` if it is computed or has several possible values. */
  async resolveField(written: Value, field: Field, hops = 0): Promise<string | undefined> {
    if (hops > MAX_FILE_HOPS) return undefined;
    const found = new Set<string>();
    for (const value of alternatives(await this.resolve(written))) {
      // A tuple's parts are joined by dots, as setuptools does.
      const text = asText(value.kind === "list" && !value.isInexact ? joinValues(value.items, ".") : value)?.trim();
      // Skip placeholders such as `None`, `""` and "unknown", which a script sets before it finds the real value.
      if (text === undefined ? value.kind === "constant" : !field.normalize(text)) continue;
      const resolved = value.kind === "content"
        ? await this.resolveField(await this.#readFromFile(value, field), field, hops + 1)
        : text && field.normalize(text);
      if (resolved === undefined) return undefined;
      found.add(resolved);
    }
    return found.size === 1 ? [...found][0] : undefined;
  }

  /** The version in a file of the package's folder. `pattern` is the expression that its build backend would use. */
  async readVersionFile(file: string | undefined, pattern?: string): Promise<string | undefined> {
    if (!file) return undefined;
    const path = posix.join(this.folder, file);
    return await this.resolveField({ kind: "content", path, hints: pattern ? [pattern] : [] }, VERSION);
  }

  /** The version in the variable that a dotted name such as `pkg.__version__` refers to. */
  readVersionAttribute(dotted: string): Promise<string | undefined> {
    const parts = dotted.trim().split(".");
    return this.resolveField({ kind: "import", parts, base: parts.length === 1 ? this.folder : undefined }, VERSION);
  }

  async #readFromFile(content: FileContent, field: Field): Promise<Value> {
    const { path } = content;
    const variables = variablesIn(content, field);
    if (variables.length === 0) return UNKNOWN;
    if (!/\.py[ix]?$/.test(path)) return pickFromText(await this.files.text(path) ?? "", variables, field);
    const script = await this.readScript(path);
    if (!script || script.isSpent) return UNKNOWN;
    const value = script.globals.get(variables.find((name) => script.globals.bound(name)) ?? variables[0]);
    return value.kind === "function" ? script.invoke(value.definition, []) : value;
  }

  async #find(parts: readonly string[], base: string | undefined): Promise<string | undefined> {
    const roots = this.roots.map((root) => joinPaths([this.folder, root]).replace(/^\//, ""));
    for (const folder of base === undefined ? roots : [base]) {
      const module = posix.join(folder, ...parts);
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
    const resolved = await Array.fromAsync(args ?? [], (arg) => this.resolve(arg));
    const value = found.kind === "function" ? script.invoke(found.definition, resolved) : args ? UNKNOWN : found;
    return script.isSpent ? UNKNOWN : value;
  }
}
