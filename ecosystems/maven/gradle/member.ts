import type { Project, Reportable } from "../../../plugin.ts";
import { extendersIn } from "./configurations.ts";
import { declarationsIn, type Declared } from "./declarations.ts";
import { type Lock, readLock } from "./lockfile.ts";
import type { Build } from "./model/build.ts";
import type { GradleProject } from "./model/project.ts";
import type { DslCall } from "./model/section.ts";
import { type Module, notationsIn } from "./notation.ts";
import { type Repositories, repositoriesIn } from "./repositories.ts";
import { knownText } from "./script/values.ts";

/** One project of the build, with its dependency declarations and its lock. */
export interface Member {
  readonly project: GradleProject;
  readonly declared: readonly Declared[];
  /** The declarations of modules, by name. */
  readonly modules: ReadonlyMap<string, readonly Declared<Module>[]>;
  readonly extenders: ReadonlyMap<string, readonly string[]>;
  readonly overrides: Overrides;
  readonly repositories: Repositories;
  readonly lock?: Lock;
}

/** What a project's `resolutionStrategy` does. */
interface Overrides {
  /** The versions that are forced on every configuration. */
  readonly forced: ReadonlyMap<string, string>;
  readonly findings: readonly Reportable[];
}

const OVERRIDE_FIX = "remove it once it is no longer needed; `./gradlew dependencies` shows what it changes";
const RULES = new Map([
  ["useVersion", "a resolution rule changes versions"],
  ["useTarget", "a resolution rule replaces modules"],
  ["substitute", "a dependency is substituted"],
]);
const EVERY_CONFIGURATION = new Set(["configurations", "all", "configureEach", "resolutionStrategy"]);

export async function readMember(project: GradleProject, build: Build, files: Project): Promise<Member> {
  const declared = declarationsIn(project.calls);
  const modules = declared.filter((entry): entry is Declared<Module> => entry.notation.kind === "module");
  return {
    project,
    declared,
    modules: Map.groupBy(modules, ({ notation }) => notation.name),
    extenders: extendersIn(project.calls),
    overrides: overridesIn(project.calls),
    repositories: repositoriesIn([...project.calls, ...build.settings.calls]),
    lock: await readLock(project, files),
  };
}

/** False for platforms and constraints, which set versions but add no code. */
export function isCodeDependency({ notation, isConstraint }: Declared<Module>): boolean {
  return !isConstraint && !notation.platform;
}

function overridesIn(calls: readonly DslCall[]): Overrides {
  const forced = new Map<string, string>();
  const findings: Reportable[] = [];
  for (const { name, path, args, named, site: { file, line, isCertain } } of calls) {
    if (!path.includes("resolutionStrategy") || path.includes("buildscript")) continue;
    const message = RULES.get(name);
    if (message) findings.push({ code: "override", file, line, message, fix: OVERRIDE_FIX });
    if (name !== "force" && name !== "forcedModules") continue;
    for (const module of notationsIn(args, named).filter((notation) => notation.kind === "module")) {
      const version = knownText(module.version);
      const setting = "resolutionStrategy.force";
      findings.push({ code: "override", file, line, name: module.name, to: version, setting, fix: OVERRIDE_FIX });
      if (version && isCertain && path.every((part) => EVERY_CONFIGURATION.has(part))) forced.set(module.name, version);
    }
  }
  return { forced, findings };
}
