import type { Plugin } from "../../api/mod.ts";
import { asStudyError } from "../../util/errors.ts";
import { PluginRegistry } from "./registry.ts";

/** Runs the built-in plugins, then the user's. One of the user's that fails is warned of and left out. */
export async function registerPlugins(
  builtIn: readonly Plugin[],
  extra: readonly (Plugin | string)[],
  warn: (message: string, hint: string) => void,
): Promise<PluginRegistry> {
  const registry = new PluginRegistry();
  for (const plugin of builtIn) await registry.use(plugin, "a built-in plugin");
  for (const plugin of extra) {
    const name = `the plugin ${typeof plugin === "string" ? plugin : plugin.name || "(unnamed)"}`;
    try {
      await registry.use(
        typeof plugin === "string" ? await (await import("./load.ts")).loadPlugin(plugin) : plugin,
        name,
      );
    } catch (thrown) {
      registry.isComplete = false;
      const { message, hint } = asStudyError(thrown);
      warn(`${name} was left out: ${message.split("\n", 1)[0]}`, hint ?? "mend it, or stop loading it");
    }
  }
  return registry;
}
