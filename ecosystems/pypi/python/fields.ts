import { posix } from "node:path";
import { isName, normalizeName } from "../names.ts";
import { canonical } from "../versions.ts";
import type { Modules } from "./modules.ts";
import { type Content, joined, optionsOf, textOf, UNKNOWN, type Value, valueOf } from "./values.ts";

/** A field of a package's metadata that may be kept in another file. */
interface Field {
  /** The variables that may hold it. */
  readonly variables: RegExp;
  /** Those to try when nothing says which. */
  readonly usual: readonly string[];
  /** Its normal form, if the text is one. */
  readonly normal: (text: string) => string | undefined;
}

const MAX_HOPS = 5;

export const VERSION: Field = {
  variables: /version|release/i,
  usual: ["__version__", "VERSION", "version"],
  normal: canonical,
};

export const NAME: Field = {
  variables: /title|name|project|package/i,
  usual: [],
  normal: (text) => isName(text) ? normalizeName(text) : undefined,
};

/** The variables that the patterns and keys used on a file speak of. */
function variablesIn({ hints }: Content, field: Field): string[] {
  const words = hints.flatMap((hint) => hint.replace(/\\\w|\(\?P<\w+>/g, " ").match(/\w+/g) ?? []);
  return [...new Set([...words.filter((word) => field.variables.test(word)), ...field.usual])];
}

/** A file that is just a version, or else its one line that gives one of the variables a value. */
function pickFromText(text: string, variables: readonly string[], field: Field): Value {
  const lines = text.split("\n").map((line) => line.trim()).filter((line) => line && !/^#(?!define)/.test(line));
  if (lines.length === 1 && field === VERSION && field.normal(lines[0])) return valueOf(lines[0]);
  const pairs = lines.flatMap((line) => {
    const [, key, value] = /^(?:#define\s+)?["']?(\w+)["']?[\s:=]+["']?([\w.!+-]+)["']?[,;]?$/.exec(line) ?? [];
    return key ? [{ key, value }] : [];
  });
  const found = variables.map((variable) => pairs.filter(({ key }) => key === variable)).find((some) =>
    some.length > 0
  );
  return found?.length === 1 ? valueOf(found[0].value) : UNKNOWN;
}

async function readFromFile(content: Content, field: Field, modules: Modules): Promise<Value> {
  const variables = variablesIn(content, field);
  if (variables.length === 0) return UNKNOWN;
  if (!/\.py[ix]?$/.test(content.path)) {
    return pickFromText(await modules.files.text(content.path) ?? "", variables, field);
  }
  const script = await modules.script(content.path);
  if (!script || script.isSpent) return UNKNOWN;
  const value = script.globals.get(variables.find((name) => script.globals.bound(name)) ?? variables[0]);
  return value.kind === "function" ? script.invoke(value.definition, []) : value;
}

/** A tuple's parts are joined by dots, as setuptools does. */
function asText(value: Value): string | undefined {
  return textOf(value.kind === "list" && !value.isLoose ? joined(value.items, ".") : value)?.trim();
}

/** The field's one value, following imports and files; `undefined` if it is computed or might be either of two. */
export async function resolveField(
  written: Value,
  field: Field,
  modules: Modules,
  hops = 0,
): Promise<string | undefined> {
  if (hops > MAX_HOPS) return undefined;
  const found = new Set<string | undefined>();
  for (const value of optionsOf(await modules.resolve(written))) {
    const text = asText(value);
    if (value.kind === "content") {
      found.add(await resolveField(await readFromFile(value, field, modules), field, modules, hops + 1));
    } // `None`, `""` and "unknown" are what a variable holds until the real value is found.
    else if (text === undefined ? value.kind !== "constant" : field.normal(text)) found.add(text && field.normal(text));
    if (found.has(undefined)) return undefined;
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
  return resolveField(
    { kind: "content", path: posix.join(modules.folder, file), hints: pattern ? [pattern] : [] },
    VERSION,
    modules,
  );
}

/** The version that a dotted name such as `pkg.__version__` stands for. */
export function readVersionAttribute(dotted: string, modules: Modules): Promise<string | undefined> {
  const parts = dotted.trim().split(".");
  return resolveField(
    { kind: "import", parts, base: parts.length === 1 ? modules.folder : undefined },
    VERSION,
    modules,
  );
}
