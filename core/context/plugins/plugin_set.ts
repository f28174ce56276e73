import type { Dependency, Ecosystem, EvidenceKind, LockedPackage, Plugin, RefStrategy, Scan } from "../../api/mod.ts";
import { asStudyError, isFolderName, StudyError } from "../../util/mod.ts";

/** The plugin API's version. */
export const API_VERSION = 3;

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
      const run = typeof plugin === "string"
        ? await (await import("./load.ts")).loadPlugin(plugin, API_VERSION)
        : plugin;
      await plugins.use(run, name);
    } catch (thrown) {
      plugins.isComplete = false;
      const { message, hint } = asStudyError(thrown);
      warn(`${name} was left out: ${message.split("\n", 1)[0]}`, hint ?? "fix it, or stop loading it");
    }
  }
  return plugins;
}

/** The kinds of evidence, strongest first. */
export const EVIDENCE_KINDS: readonly EvidenceKind[] = [
  "recorded",
  "named-tag",
  "plain-tag",
  "history",
  "branch",
  "content",
];

const REQUIRED_METHODS = ["versions", "scan", "locate", "releases"] as const;

const isId = (id: unknown): boolean => typeof id === "string" && /^[a-z][a-z0-9-]*$/.test(id);
const isNameList = (list: unknown): boolean => Array.isArray(list) && list.every((name) => typeof name === "string");

/** Why this is not a valid ecosystem, if it is not. Types are not enough: a plugin may be plain JavaScript. */
function ecosystemProblem(given: Partial<Ecosystem> | undefined): string | undefined {
  if (!given || !isId(given.id) || given.id === "pkg") {
    return "an ecosystem needs an `id` of lower-case letters, digits and dashes, other than `pkg`";
  }
  const lacks = (what: string): string => `the ecosystem \`${given.id}\` needs ${what}`;
  if (typeof given.language !== "string" || !isFolderName(given.language)) {
    return lacks("a folder's name in `language`");
  }
  if (!isNameList(given.manifests)) return lacks("a list of file names in `manifests`");
  if (!isNameList(given.tree?.manifests) || typeof given.tree?.read !== "function") {
    return lacks("`tree.manifests` and `tree.read`");
  }
  const method = REQUIRED_METHODS.find((name) => typeof given[name] !== "function");
  return method && lacks(`a \`${method}\` method`);
}

/** Why this is not a valid strategy, if it is not. */
function strategyProblem(given: Partial<RefStrategy> | undefined): string | undefined {
  if (!given || !isId(given.id)) return "a strategy needs an `id` of lower-case letters, digits and dashes";
  if (!EVIDENCE_KINDS.some((kind) => kind === given.rung)) {
    return `the strategy \`${given.id}\` needs a \`rung\`: ${EVIDENCE_KINDS.join(", ")}`;
  }
  return typeof given.propose === "function" ? undefined : `the strategy \`${given.id}\` needs a \`propose\` method`;
}

/** Why this is not a valid result of `scan`, if it is not. */
export function scanProblem(given: Partial<Scan> | undefined): string | undefined {
  const isPackage = (item: Partial<Dependency | LockedPackage> | null): boolean =>
    typeof item?.name === "string" && (item.version === null || typeof item.version === "string");
  const allOf = <T>(list: readonly T[] | undefined, isValid: (item: T) => boolean): boolean =>
    Array.isArray(list) && list.every(isValid);
  if (!allOf(given?.dependencies, (each) => isPackage(each) && typeof each.manifest === "string")) {
    return "its scan needs `dependencies`, each with a `name`, a `version` and a `manifest`";
  }
  if (given?.graph && !allOf(given.graph.packages, (each) => isPackage(each) && allOf(each.dependencies, Boolean))) {
    return "its graph needs `packages`, each with a `name`, a `version` and `dependencies`";
  }
  return allOf(given?.locks ?? [], (lock) => typeof lock?.file === "string")
    ? undefined
    : "its `locks` each need a `file`";
}
