import { posix } from "node:path";
import type { Files } from "../../../plugin.ts";
import { Modules } from "../python/modules.ts";
import { alternatives, type Value } from "../python/values.ts";
import type { Collector, Site } from "./declared.ts";
import { withoutComment } from "./requirements_file.ts";

const FIELDS = [
  ["install_requires", "runtime"],
  ["extras_require", "optional"],
  ["setup_requires", "build"],
  ["tests_require", "dev"],
] as const;
const FIX = "declare the requirements in pyproject.toml, or as a literal list";

class FieldReader {
  readonly #seen = new Set<Value>();
  readonly #field: string;
  readonly #modules: Modules;
  readonly #into: Collector;

  constructor(field: string, modules: Modules, into: Collector) {
    this.#field = field;
    this.#modules = modules;
    this.#into = into;
  }

  async read(written: Value, site: Site): Promise<void> {
    if (this.#seen.has(written)) return;
    this.#seen.add(written);
    for (const value of alternatives(await this.#modules.resolve(written))) await this.#readOne(value, site);
  }

  async #readOne(value: Value, site: Site): Promise<void> {
    if (value.kind === "text") {
      const lines = value.text.split("\n").map((line) => withoutComment(line).trim()).filter(Boolean);
      for (const line of lines) this.#into.addText(line, site);
    } else if (value.kind === "list") {
      for (const item of value.items) await this.read(item, site);
    } else if (value.kind === "dict" && !value.rest) {
      for (const [key, item] of value.entries) {
        // An extra with no name, as in ":python_version<'3'", is a conditional requirement of the package itself.
        await this.read(item, key.startsWith(":") ? { ...site, category: "runtime" } : { ...site, group: key });
      }
    } else if (value.kind === "content" && /\.(txt|in|pip)$/.test(value.path)) {
      this.#into.inclusions.push({ file: value.path, site });
    } else if (value.kind !== "constant") {
      this.#into.unresolved(site, `${this.#field} is computed, so some requirements may be missing`, FIX);
      if (value.kind === "dict") await this.#readOne({ ...value, rest: undefined }, site);
    }
  }
}

/** Reads the requirements that a setup.py passes to `setup()`, and returns the package's name. Nothing is run. */
export async function readSetupPy(manifest: string, files: Files, into: Collector): Promise<string | undefined> {
  const modules = new Modules(files, posix.dirname(manifest));
  const script = await modules.readScript(manifest);
  if (!script) return undefined;
  const report = (line: number, message: string): void => into.unresolved({ manifest, line }, message, FIX);
  if (script.brokenAt) report(script.brokenAt, "cannot be read as Python from here on");
  if (script.isSpent) report(1, "is too complex to evaluate, so some requirements may be missing");
  const lineOf = (field: string): number | undefined => script.mentions.get(field);
  if (script.setups.length === 0 && lineOf("install_requires")) {
    report(lineOf("install_requires") ?? 1, "the call of setup() was not found, so its requirements are missing");
  }
  for (const { keywords, line } of script.setups) {
    if (keywords.rest && !keywords.entries.has("install_requires")) {
      report(line, "the arguments of setup() are computed, so some requirements may be missing");
    }
    for (const [field, category] of FIELDS) {
      const value = keywords.entries.get(field);
      if (value) {
        await new FieldReader(field, modules, into).read(value, { manifest, category, line: lineOf(field) ?? line });
      }
    }
  }
  const name = script.setups[0]?.keywords.entries.get("name");
  return name?.kind === "text" ? name.text : undefined;
}
