import { registerHooks } from "node:module";
import { pathToFileURL } from "node:url";
import type { Plugin } from "../../api/mod.ts";
import { tryStat } from "../../io/mod.ts";
import { lazy, StudyError } from "../../util/mod.ts";
import * as kit from "../../kit/mod.ts";

const KIT_SPECIFIER = "@studydeps/cli/kit";

/** Imports the plugin in a module that the user named. `file` is absolute, and `apiVersion` is the one on offer. */
export async function loadPlugin(file: string, apiVersion: number): Promise<Plugin> {
  if (!tryStat(file)?.isFile) throw new StudyError("there is no such file", { hint: "check the path" });
  provideKit();
  const module: { default?: unknown; apiVersion?: unknown } = await import(pathToFileURL(file).href);
  if (typeof module.apiVersion === "number" && module.apiVersion > apiVersion) {
    throw new StudyError(`it needs version ${module.apiVersion} of the plugin API, and this is ${apiVersion}`, {
      hint: "upgrade study-deps",
    });
  }
  if (typeof module.default !== "function") throw new StudyError("its default export is not a function");
  return module.default as Plugin;
}

/**
 * Lets a plugin import the kit with nothing installed. A bundle has no kit.ts to point at, so module hooks serve a
 * module that re-exports the loaded kit. The hooks stay registered, because plugins import most of their files late.
 */
const provideKit = lazy((): void => {
  if (isKitResolvable()) return;
  const url = "study-deps:kit";
  Object.defineProperty(globalThis, Symbol.for(url), { value: kit, configurable: true });
  const source = `export const { ${Object.keys(kit).join(", ")} } = globalThis[Symbol.for("${url}")];`;
  registerHooks({
    resolve: (specifier, context, next) =>
      specifier === KIT_SPECIFIER ? { url, shortCircuit: true } : next(specifier, context),
    load: (wanted, context, next) =>
      wanted === url ? { format: "module", source, shortCircuit: true } : next(wanted, context),
  });
});

/** Whether Deno finds this package's own kit.ts, as it does when run from source with the package's deno.json. */
function isKitResolvable(): boolean {
  try {
    return import.meta.resolve(KIT_SPECIFIER) === new URL("../../../kit.ts", import.meta.url).href;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}
