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

/** Reads the requirements in the value of one argument of `setup()`. */
function readField(field: string, argument: Value, site: Site, modules: Modules, into: Collector): Promise<void> {
  // A list may contain itself.
  const seen = new Set<Value>();
  return read(argument, site);

  async function read(written: Value, site: Site): Promise<void> {
    if (seen.has(written)) return;
    seen.add(written);
    for (const value of alternatives(await modules.resolve(written))) await readResolved(value, site);
  }

  async function readResolved(value: Value, site: Site): Promise<void> {
    if (value.kind === "text") {
      const lines = value.text.split("\n").map((line) => withoutComment(line).trim()).filter(Boolean);
      for (const line of lines) into.addText(line, site);
    } else if (value.kind === "list") {
      for (const item of value.items) await read(item, site);
    } else if (value.kind === "dict" && !value.rest) {
      for (const [key, item] of value.entries) {
        // An extra with no name, as in ":python_version<'3'", is a conditional requirement of the package itself.
        await read(item, key.startsWith(":") ? { ...site, category: "runtime" } : { ...site, group: key });
      }
    } else if (value.kind === "content" && /\.(txt|in|pip)$/.test(value.path)) {
      into.inclusions.push({ file: value.path, site });
    } else if (value.kind !== "constant") {
      into.unresolved(site, `${field} is computed, so some requirements may be missing`, FIX);
      if (value.kind === "dict") await readResolved({ ...value, rest: undefined }, site);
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
  const stray = script.setups.length === 0 && script.mentions.get("install_requires");
  if (stray) report(stray, "the call of setup() was not found, so its requirements are missing");
  for (const { keywords, line } of script.setups) {
    if (keywords.rest && !keywords.entries.has("install_requires")) {
      report(line, "the arguments of setup() are computed, so some requirements may be missing");
    }
    for (const [field, category] of FIELDS) {
      const value = keywords.entries.get(field);
      const site = { manifest, category, line: script.mentions.get(field) ?? line };
      if (value) await readField(field, value, site, modules, into);
    }
  }
  const name = script.setups[0]?.keywords.entries.get("name");
  return name?.kind === "text" ? name.text : undefined;
}
