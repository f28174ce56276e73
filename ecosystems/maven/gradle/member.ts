import { GAP, stripCredentials } from "../../../kit.ts";
import type { Project, Reportable, Source } from "../../../plugin.ts";
import { CENTRAL, GOOGLE, wellKnownRepository } from "../repositories.ts";
import { declarationsIn, type Declared, extendersIn } from "./declarations.ts";
import { type Lock, readLock } from "./lockfile.ts";
import type { Build } from "./model/build.ts";
import { ROOT_MARKER } from "./model/file.ts";
import type { GradleProject } from "./model/project.ts";
import { type DslCall, lastSetting } from "./model/section.ts";
import { type Module, notationsIn } from "./notation.ts";
import { knownText, type Site, toText } from "./script/values.ts";

/** One project of the build, with its dependency declarations and its lock. */
export interface Member {
  readonly project: GradleProject;
  readonly declared: readonly Declared[];
  /** The declarations of modules, by name. */
  readonly modules: ReadonlyMap<string, readonly Declared<Module>[]>;
  /** Those declarations without the platforms and constraints, which set versions but add no code. */
  readonly uses: readonly Declared<Module>[];
  readonly extenders: ReadonlyMap<string, readonly string[]>;
  /** The versions that its `resolutionStrategy` forces on every configuration. */
  readonly forced: ReadonlyMap<string, string>;
  /** A finding for each rule of its `resolutionStrategy`. */
  readonly overrides: readonly Reportable[];
  /** Its repositories in order, without credentials; absent if all are well-known public ones. */
  readonly source?: Source;
  /** The repositories whose address could not be evaluated. */
  readonly unknownRepositories: readonly Site[];
  readonly lock?: Lock;
}

const OVERRIDE_FIX = "remove it once it is no longer needed; `./gradlew dependencies` shows what it changes";
const RULES = new Map([
  ["useVersion", "a resolution rule changes versions"],
  ["useTarget", "a resolution rule replaces modules"],
  ["substitute", "a dependency is substituted"],
]);
const EVERY_CONFIGURATION = new Set(["configurations", "all", "configureEach", "resolutionStrategy"]);

const PLUGIN_PORTAL = new URL("https://plugins.gradle.org/m2");
const SHORTHANDS = new Map([
  ["mavenCentral", CENTRAL.url],
  ["jcenter", CENTRAL.url],
  ["google", GOOGLE.url],
  ["gradlePluginPortal", PLUGIN_PORTAL.href],
]);

/** Replaces an address that could not be evaluated. It is never requested, and makes the packages count as private. */
const UNKNOWN_ADDRESS = "${unknown}";

export async function readMember(project: GradleProject, build: Build, files: Project): Promise<Member> {
  const isModule = (entry: Declared): entry is Declared<Module> => entry.notation.kind === "module";
  const declared = declarationsIn(project.calls);
  const modules = Map.groupBy(declared.filter(isModule), ({ notation }) => notation.name);
  return {
    project,
    declared,
    modules,
    uses: [...modules.values()].flat().filter(({ notation, isConstraint }) => !isConstraint && !notation.platform),
    extenders: extendersIn(project.calls),
    ...overridesIn(project.calls),
    ...repositoriesIn([...project.calls, ...build.settings.calls]),
    lock: await readLock(project, files),
  };
}

function overridesIn(calls: readonly DslCall[]): Pick<Member, "forced" | "overrides"> {
  const forced = new Map<string, string>();
  const overrides: Reportable[] = [];
  for (const { name, path, args, named, site: { file, line, isCertain } } of calls) {
    if (!path.includes("resolutionStrategy") || path.includes("buildscript")) continue;
    const message = RULES.get(name);
    if (message) overrides.push({ code: "override", file, line, message, fix: OVERRIDE_FIX });
    if (name !== "force" && name !== "forcedModules") continue;
    for (const module of notationsIn(args, named).filter((notation) => notation.kind === "module")) {
      const version = knownText(module.version);
      const setting = "resolutionStrategy.force";
      overrides.push({ code: "override", file, line, name: module.name, to: version, setting, fix: OVERRIDE_FIX });
      if (version && isCertain && path.every((part) => EVERY_CONFIGURATION.has(part))) forced.set(module.name, version);
    }
  }
  return { forced, overrides };
}

/** The repositories for dependencies, leaving out those for plugins and for publishing. */
function repositoriesIn(calls: readonly DslCall[]): Pick<Member, "source" | "unknownRepositories"> {
  const urls = new Set<string>();
  const unknownRepositories: Site[] = [];
  for (const dslCall of calls) {
    if (!isForDependencies(dslCall.path)) continue;
    const address = dslCall.name === "maven" ? declaredUrl(dslCall) : SHORTHANDS.get(dslCall.name);
    const url = URL.parse(knownText(address) ?? "");
    if (url?.host) urls.add(`${url.protocol}//${url.host}${url.pathname.replace(/\/$/, "")}`);
    else if (address?.includes(GAP) && !address.startsWith("file:") && !address.startsWith(ROOT_MARKER)) {
      unknownRepositories.push(dslCall.site);
      urls.add(UNKNOWN_ADDRESS);
    }
  }
  if ([...urls].every(isWellKnown)) return { unknownRepositories };
  return { source: { kind: "registry", registry: [...urls].join(" ") }, unknownRepositories };
}

function isWellKnown(url: string): boolean {
  return wellKnownRepository(url) !== undefined || URL.parse(url)?.host === PLUGIN_PORTAL.host;
}

function isForDependencies(path: readonly string[]): boolean {
  const start = path[0] === "dependencyResolutionManagement" ? 1 : 0;
  return path[start] === "repositories" &&
    path.slice(start + 1).every((name) => name === "exclusiveContent" || name === "forRepository");
}

function declaredUrl({ args, named, inner }: DslCall): string {
  // Credentials in the address often come from outside the build, and are dropped anyway.
  return stripCredentials(lastSetting(inner, "url") ?? toText(named.get("url") ?? args[0]));
}
