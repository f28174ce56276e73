import { posix } from "node:path";
import { UNKNOWN } from "../../../kit.ts";
import { isName, normalizeName } from "../names.ts";
import { canonical } from "../versions.ts";
import { MAX_FILE_HOPS } from "./limits.ts";
import type { Modules } from "./modules.ts";
import { alternatives, asText, type FileContent, joinValues, toValue, type Value } from "./values.ts";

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

/** The variables named in the patterns and keys that the script applied to a file, then the usual ones. */
function variablesIn({ hints }: FileContent, field: Field): string[] {
  const words = hints.flatMap((hint) => hint.replace(/\\\w|\(\?P<\w+>/g, " ").match(/\w+/g) ?? []);
  return [...new Set([...words.filter((word) => field.variables.test(word)), ...field.usual])];
}

/** Reads a file that is not Python: either just a version, or with exactly one line that sets one of the variables. */
function pickFromText(text: string, variables: readonly string[], field: Field): Value {
  const lines = text.split("\n").map((line) => line.trim()).filter((line) => line && !/^#(?!define)/.test(line));
  if (lines.length === 1 && field === VERSION && field.normalize(lines[0])) return toValue(lines[0]);
  const pairs = lines.flatMap((line) => {
    const [, key, value] = /^(?:#define\s+)?["']?(\w+)["']?[\s:=]+["']?([\w.!+-]+)["']?[,;]?$/.exec(line) ?? [];
    return key ? [{ key, value }] : [];
  });
  const found = variables.map((variable) => pairs.filter(({ key }) => key === variable)).find((some) =>
    some.length > 0
  );
  return found?.length === 1 ? toValue(found[0].value) : UNKNOWN;
}

async function readFromFile(content: FileContent, field: Field, modules: Modules): Promise<Value> {
  const variables = variablesIn(content, field);
  if (variables.length === 0) return UNKNOWN;
  if (!/\.py[ix]?$/.test(content.path)) {
    return pickFromText(await modules.files.text(content.path) ?? "", variables, field);
  }
  const script = await modules.readScript(content.path);
  if (!script || script.isSpent) return UNKNOWN;
  const value = script.globals.get(variables.find((name) => script.globals.bound(name)) ?? variables[0]);
  return value.kind === "function" ? script.invoke(value.definition, []) : value;
}

/** A tuple's parts are joined by dots, as setuptools does. */
function dottedText(value: Value): string | undefined {
  return asText(value.kind === "list" && !value.isInexact ? joinValues(value.items, ".") : value)?.trim();
}

/** The field's value, following imports and files; `undefined` if it is computed or has several possible values. */
export async function resolveField(
  written: Value,
  field: Field,
  modules: Modules,
  hops = 0,
): Promise<string | undefined> {
  if (hops > MAX_FILE_HOPS) return undefined;
  const found = new Set<string>();
  for (const value of alternatives(await modules.resolve(written))) {
    const text = dottedText(value);
    // Skip placeholders such as `None`, `""` and "unknown", which a script sets before it finds the real value.
    if (text === undefined ? value.kind === "constant" : !field.normalize(text)) continue;
    const resolved = value.kind === "content"
      ? await resolveField(await readFromFile(value, field, modules), field, modules, hops + 1)
      : text && field.normalize(text);
    if (resolved === undefined) return undefined;
    found.add(resolved);
  }
  return found.size === 1 ? [...found][0] : undefined;
}

/** The version in a file of the package's folder. `pattern` is the expression that its build backend would use. */
export function readVersionFile(
  file: string | undefined,
  modules: Modules,
  pattern?: string,
): Promise<string | undefined> {
  if (!file) return Promise.resolve(undefined);
  const path = posix.join(modules.folder, file);
  return resolveField({ kind: "content", path, hints: pattern ? [pattern] : [] }, VERSION, modules);
}

/** The version in the variable that a dotted name such as `pkg.__version__` refers to. */
export function readVersionAttribute(dotted: string, modules: Modules): Promise<string | undefined> {
  const parts = dotted.trim().split(".");
  const base = parts.length === 1 ? modules.folder : undefined;
  return resolveField({ kind: "import", parts, base }, VERSION, modules);
}
