import type { Ecosystem, Plugin, RefStrategy } from "../../api/mod.ts";
import { asStudyError, StudyError } from "../../util/errors.ts";
import { ecosystemProblem, strategyProblem } from "./shape.ts";

/** The plugin API's version. */
export const API_VERSION = 2;

/** The ecosystems and strategies that plugins have registered. */
export class PluginRegistry {
  readonly ecosystems = new Map<string, Ecosystem>();
  readonly strategies = new Map<string, RefStrategy>();
  /** False if a plugin that was asked for had to be left out. */
  isComplete = true;
  readonly #owners = new Map<Ecosystem | RefStrategy, string>();

  /** Runs a plugin. All that it registers is kept, or nothing. */
  async use(plugin: Plugin, name: string): Promise<void> {
    const register = <T extends Ecosystem | RefStrategy>(into: Map<string, T>, item: T, problem?: string): void => {
      if (problem) throw new StudyError(problem);
      const rival = into.get(item.id);
      if (rival) throw new StudyError(`the id \`${item.id}\` is taken by ${this.#owners.get(rival)}`);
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

  /** Runs a plugin's method, so that whatever it throws is fit to show. */
  async call<T>(item: Ecosystem | RefStrategy, method: () => T | Promise<T>): Promise<T> {
    try {
      return await method();
    } catch (thrown) {
      throw this.describeFailure(item, thrown);
    }
  }

  /** What a plugin's method threw, with the plugin named unless it was a deliberate, explained failure. */
  describeFailure(item: Ecosystem | RefStrategy, thrown: unknown): StudyError {
    if (thrown instanceof StudyError) return thrown;
    return new StudyError(`\`${item.id}\`, of ${this.#owners.get(item)}, failed: ${asStudyError(thrown).message}`, {
      hint: "report this to that plugin's authors",
      cause: thrown,
    });
  }
}
