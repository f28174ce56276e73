import { pathToFileURL } from "node:url";
import type { Plugin } from "../../api/mod.ts";
import { tryStat } from "../../io/files/fs.ts";
import { StudyError } from "../../util/errors.ts";
import { API_VERSION } from "./registry.ts";

/** The plugin in a module that the user named, by its absolute path. */
export async function loadPlugin(file: string): Promise<Plugin> {
  if (!tryStat(file)?.isFile) throw new StudyError("there is no such file", { hint: "check the path" });
  const module: { default?: unknown; apiVersion?: unknown } = await import(pathToFileURL(file).href);
  if (typeof module.apiVersion === "number" && module.apiVersion > API_VERSION) {
    throw new StudyError(`it needs version ${module.apiVersion} of the plugin API, and this is ${API_VERSION}`, {
      hint: "upgrade study-deps",
    });
  }
  if (typeof module.default !== "function") throw new StudyError("its default export is not a function");
  return module.default as Plugin;
}
