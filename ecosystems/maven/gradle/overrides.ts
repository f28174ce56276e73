import type { Finding } from "../../../plugin.ts";
import type { Fact } from "./model/section.ts";
import { type Module, notationsIn } from "./notation.ts";
import { knownText } from "./script/values.ts";

const FIX = "remove it once it is no longer needed; `./gradlew dependencies` shows what it changes";
const RULES = new Map([
  ["useVersion", "a resolution rule changes versions"],
  ["useTarget", "a resolution rule replaces modules"],
  ["substitute", "a dependency is substituted"],
]);
const EVERY_CONFIGURATION = new Set(["configurations", "all", "configureEach", "resolutionStrategy"]);

/** What a project's `resolutionStrategy` does. */
export interface Overrides {
  /** The versions that are forced on every configuration. */
  readonly forced: ReadonlyMap<string, string>;
  readonly findings: readonly Finding[];
}

export function overridesIn(facts: readonly Fact[]): Overrides {
  const forced = new Map<string, string>();
  const findings: Finding[] = [];
  for (const { name, path, args, named, site: { file, line, isCertain } } of facts) {
    if (!path.includes("resolutionStrategy") || path.includes("buildscript")) continue;
    const note = (message: string): void => {
      findings.push({ code: "override", file, line, message, fix: FIX });
    };
    const rule = RULES.get(name);
    if (rule) note(rule);
    if (name !== "force" && name !== "forcedModules") continue;
    for (
      const module of notationsIn(args, named).filter((notation): notation is Module => notation.kind === "module")
    ) {
      const version = knownText(module.version);
      note(`${module.name} is forced to ${version ?? "another version"}`);
      if (version && isCertain && path.every((part) => EVERY_CONFIGURATION.has(part))) forced.set(module.name, version);
    }
  }
  return { forced, findings };
}
