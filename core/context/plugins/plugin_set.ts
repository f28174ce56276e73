import type { Ecosystem, Plugin, RefStrategy } from "../../api/mod.ts";
import { asStudyError, StudyError } from "../../util/errors.ts";
import { ecosystemProblem, strategyProblem } from "./shape.ts";

/** The plugin API's version. */
export const API_VERSION = 2;

/** The ecosystems and strategies that plugins have registered. */
export class PluginSet {
  readonly ecosystems = new Map<string, Ecosystem>();
  readonly strategies = new Map<string, RefStrategy>();
  /** False if one of the user's plugins failed to load. */
  isComplete = true;
  readonly #owners = new Map<Ecosystem | RefStrategy, string>();

  /** Runs a plugin. If it throws, nothing that it registered is kept. */
  async use(plugin: Plugin, name: string): Promise<void> {
    const register = <T extends Ecosystem | RefStrategy>(into: Map<string, T>, item: T, problem?: string): void => {
      if (problem) throw new StudyError(problem);
      const existing = into.get(item.id);
      if (existing) throw new StudyError(`the id \`${item.id}\` is taken by ${this.#owners.get(existing)}`);
      into.set(item.id, item);
      this.#owners.set(item, name);
    };
    const before = new Set(this.#owners.keys());
    try {
      await plugin({
        version: API_VERSION,
        registerEcosystem: (ecosystem) => register(this.ecosystems, ecosystem, ecosystemProblem(ecosystem)),
        registerRefStrategy: (strategy) => register(this.strategies, strategy, strategyProblem(strategy)),
      });
    } catch (error) {
      for (const map of [this.ecosystems, this.strategies]) {
        for (const [id, item] of map) if (!before.has(item)) map.delete(id);
      }
      throw error;
    }
  }

  /** Runs a plugin's method, and turns whatever it throws into an error for the user. */
  async call<T>(item: Ecosystem | RefStrategy, method: () => T | Promise<T>): Promise<T> {
    try {
      return await method();
    } catch (thrown) {
      throw this.describeFailure(item, thrown);
    }
  }

  /** Turns what a plugin's method threw into an error that names the plugin. A `StudyError` is deliberate, and stays. */
  describeFailure(item: Ecosystem | RefStrategy, thrown: unknown): StudyError {
    if (thrown instanceof StudyError) return thrown;
    return new StudyError(`\`${item.id}\`, of ${this.#owners.get(item)}, failed: ${asStudyError(thrown).message}`, {
      hint: "report this to that plugin's authors",
      cause: thrown,
    });
  }
}

/** Runs the built-in plugins, then the user's. A user's plugin that fails is left out, with a warning. */
export async function registerPlugins(
  builtIn: readonly Plugin[],
  extra: readonly (Plugin | string)[],
  warn: (message: string, hint: string) => void,
): Promise<PluginSet> {
  const plugins = new PluginSet();
  for (const plugin of builtIn) await plugins.use(plugin, "a built-in plugin");
  for (const plugin of extra) {
    const name = `the plugin ${typeof plugin === "string" ? plugin : plugin.name || "(unnamed)"}`;
    try {
      await plugins.use(
        typeof plugin === "string" ? await (await import("./load.ts")).loadPlugin(plugin, API_VERSION) : plugin,
        name,
      );
    } catch (thrown) {
      plugins.isComplete = false;
      const { message, hint } = asStudyError(thrown);
      warn(`${name} was left out: ${message.split("\n", 1)[0]}`, hint ?? "fix it, or stop loading it");
    }
  }
  return plugins;
}
