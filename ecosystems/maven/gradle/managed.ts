import { GAP } from "../../../kit.ts";
import type { Files, Project } from "../../../plugin.ts";
import { toCoordinates } from "../coordinates.ts";
import { loadBomVersions } from "../published.ts";
import { mavenVersions } from "../versions.ts";
import { type Declared, sourceSetName } from "./declarations.ts";
import type { Member } from "./member.ts";
import type { Build } from "./model/build.ts";
import { type GradleProject, pluginRequest } from "./model/project.ts";
import { type DslCall, Section } from "./model/section.ts";
import { fromText, type Module, type Notation, notationsIn } from "./notation.ts";
import { parseProperties } from "./properties.ts";
import { knownText, toText } from "./script/values.ts";
import { parseSelector } from "./selector.ts";

/** The version found for a declaration that has none, or why none was found. */
type ManagedVersion = { readonly version?: string; readonly reason?: string };

/** Versions by module name. */
type Versions = ReadonlyMap<string, string>;

/** What can give a version to the dependencies of one source set. */
interface VersionSources {
  /** The modules that it, and the projects that it depends on, declare with a version. */
  readonly versioned: ReadonlyMap<string, readonly Module[]>;
  readonly platforms: readonly Module[];
  /** The versions that the build gives to Spring's dependency-management plugin. They override the BOMs'. */
  readonly stated: Versions;
  /** The BOMs that this plugin imports, highest precedence first. */
  readonly imported: readonly Module[];
}

/** These plugins set the version of their own libraries. Each pattern matches a plugin's id and its module. */
const KOTLIN_PLUGIN = /^org\.jetbrains\.kotlin(?:\.(?:jvm|android|multiplatform|js)\b|:kotlin-gradle-plugin$)/;
const SPRING_BOOT_PLUGIN = /^org\.springframework\.boot(?:$|:spring-boot-gradle-plugin$)/;
const SPRING_BOOT_BOM = "org.springframework.boot:spring-boot-dependencies";

/** Finds versions for declarations that have none, in constraints, platforms, BOMs and plugins. */
export class VersionManager {
  readonly #boms = new Map<string, Promise<Versions | undefined>>();
  readonly #sources = new Map<string, VersionSources>();
  readonly #members: ReadonlyMap<GradleProject, Member>;
  readonly #kotlinVersion: string | undefined;
  readonly #bootVersion: string | undefined;

  constructor(readonly project: Project, build: Build, members: readonly Member[], readonly versionFiles: Versions) {
    this.#members = new Map(members.map((member) => [member.project, member]));
    this.#kotlinVersion = pluginVersion(build, KOTLIN_PLUGIN);
    this.#bootVersion = pluginVersion(build, SPRING_BOOT_PLUGIN);
  }

  async findVersion(member: Member, { notation: { name }, configuration }: Declared<Module>): Promise<ManagedVersion> {
    const { versioned, platforms, stated, imported } = this.#versionSources(member, configuration);
    const own = stated.get(name) ?? this.versionFiles.get(name);
    if (own) return { version: own };
    const isKotlin = name.startsWith("org.jetbrains.kotlin:kotlin-");
    if (isKotlin && this.#kotlinVersion && !versioned.has(name)) return { version: this.#kotlinVersion };
    const property = imported.length > 0 ? overridingProperty(member.project, name) : undefined;
    if (property) return { reason: `the property ${property} may replace the BOM's version` };
    const boms = await Promise.all([...imported, ...platforms].map(async (bom) => {
      const versions = await this.#loadBom(bom, member);
      return { bom, isRead: versions !== undefined, version: versions?.get(name) };
    }));
    const enforced = boms.find(({ bom, version }) => version && bom.platform !== "plain")?.version;
    const version = enforced ??
      selectVersion([...versioned.get(name) ?? [], ...boms].flatMap(({ version }) => version ?? []));
    if (version) return { version };
    const unread = boms.filter(({ isRead }) => !isRead).map(({ bom }) =>
      knownText(`${bom.name}:${bom.version ?? GAP}`) ?? bom.name
    );
    if (unread.length > 0) return { reason: `cannot read the BOM ${unread.join(" or ")}` };
    return { reason: "no constraint, platform or lockfile sets one" };
  }

  #loadBom({ name, version: written }: Module, { lock, source }: Member): Promise<Versions | undefined> {
    const version = lock?.entries.get(name)?.[0].version ?? parseSelector(knownText(written) ?? "").pin;
    if (!version) return Promise.resolve(undefined);
    const bom = toCoordinates({ name, version });
    return this.#boms.getOrInsertComputed(`${name}:${version}`, () => loadBomVersions(bom, this.project, source));
  }

  #versionSources(member: Member, configuration: string): VersionSources {
    return this.#sources.getOrInsertComputed(`${member.project.path} ${configuration}`, () => {
      const modules = this.#visibleModules(member, configuration);
      const platforms = modules.filter(({ platform }) => platform);
      return {
        versioned: Map.groupBy(modules.filter(({ version }) => version), ({ name }) => name),
        platforms: [...new Map(platforms.map((bom) => [`${bom.name}:${bom.version}`, bom])).values()],
        ...springManagement(member.project, this.#bootVersion),
      };
    });
  }

  /** The modules declared for the configuration's source set or for `main`, here and in the projects depended on. */
  #visibleModules(start: Member, configuration: string): Module[] {
    const modules: Module[] = [];
    const reached = new Set([start]);
    for (const member of reached) {
      for (const { notation, configuration: other } of member.declared) {
        const sourceSet = sourceSetName(other);
        const isOwn = member === start &&
          (sourceSet === undefined || sourceSet === sourceSetName(configuration) || sourceSet === "commonTest");
        if (!isOwn && sourceSet !== "" && sourceSet !== "commonMain") continue;
        if (notation.kind === "module") modules.push(notation);
        const next = notation.kind === "project" && notation.project && this.#members.get(notation.project);
        if (next) reached.add(next);
      }
    }
    return modules;
  }
}

/** Gradle selects a strict version, else the highest. An unknown or dynamic one might be the highest, so it wins. */
function selectVersion(versions: readonly string[]): string | undefined {
  return versions.find((version) => parseSelector(version).isStrict) ??
    versions.find((version) => !parseSelector(knownText(version) ?? "").pin) ??
    versions.toSorted(mavenVersions.compare).at(-1);
}

/** A plugin's version, if `plugins` blocks, `buildscript` classpaths and the build logic's dependencies agree on one. */
function pluginVersion(build: Build, plugin: RegExp): string | undefined {
  const own = [build.settings, ...build.root.allProjects()].flatMap(({ calls }) => calls);
  const requested = own.flatMap((dslCall) => dslCall.path.at(-1) === "plugins" ? pluginRequest(dslCall) ?? [] : []);
  const classpath = [
    ...own.filter(({ name }) => name === "classpath"),
    ...build.logicProjects.flatMap(({ calls }) => calls),
  ]
    .flatMap(({ path, args, named }) => path.at(-1) === "dependencies" ? notationsIn(args, named) : [])
    .flatMap((notation) => notation.kind === "module" ? { id: notation.name, version: notation.version } : []);
  const versions = [...requested, ...classpath].flatMap(({ id, version }) => version && plugin.test(id) ? version : []);
  return new Set(versions).size === 1 ? knownText(versions[0]) : undefined;
}

function springManagement(project: GradleProject, version = GAP): Pick<VersionSources, "stated" | "imported"> {
  const { calls, plugins } = project;
  const own = calls.filter(({ path }) => /^dependencyManagement/i.test(path[0] ?? ""));
  const modules = (dslCall: DslCall): Module[] => managedBy(dslCall).filter((notation) => notation.kind === "module");
  const boot: Module = { kind: "module", name: SPRING_BOOT_BOM, version };
  const usesBoot = plugins.ids.has("spring-boot") ||
    (plugins.ids.has("org.springframework.boot") && plugins.ids.has("io.spring.dependency-management")) ||
    calls.some(({ args: [arg] }) => arg instanceof Section && arg.path.at(-1) === "BOM_COORDINATES");
  const stated = own.filter(({ name }) => name.startsWith("dependency")).flatMap(modules);
  const imported = own.flatMap((dslCall) => dslCall.name === "mavenBom" ? modules(dslCall) : []);
  return {
    stated: new Map(stated.map(({ name, version }) => [name, version ?? GAP])),
    imported: [...imported.reverse(), ...(usesBoot ? [boot] : [])],
  };
}

function managedBy({ name, args, named, inner }: DslCall): Notation[] {
  if (name !== "dependencySet") return notationsIn(args, named);
  const [group, version] = args.length > 0
    ? toText(args[0]).split(":")
    : [named.get("group"), named.get("version")].map(toText);
  return inner.filter((dslCall) => dslCall.name === "entry").map((entry) =>
    fromText(`${group}:${toText(entry.args[0])}:${version}`)
  );
}

/**
 * The build's property, such as `jackson-bom.version`, that seems to replace a BOM's version of this module.
 * BOMs name such properties after the module's group or artifact.
 */
function overridingProperty(project: GradleProject, name: string): string | undefined {
  const parts = name.split(/[.:-]/);
  const stems = parts.flatMap((part, index) => [part, `${part}-${parts[index + 1]}`]);
  return stems.flatMap((stem) => [`${stem}.version`, `${stem}-bom.version`, `${stem}2.version`]).find((key) =>
    project.property(key) !== undefined
  );
}

/** Versions by module, from Palantir's `versions.lock` and refreshVersions' `versions.properties`. */
export async function readVersionFiles(files: Files): Promise<Versions> {
  const [lock, properties] = await Promise.all([files.text("versions.lock"), files.text("versions.properties")]);
  const versions = new Map<string, string>();
  for (const [key, version] of parseProperties(properties ?? "")) {
    if (key.startsWith("version.") && key.includes("..")) {
      versions.set(key.slice("version.".length).replace("..", ":"), version);
    }
  }
  for (const line of lock?.split("\n") ?? []) {
    const [, name, version] = /^([^\s:#]+:[^\s:]+):(\S+) \(/.exec(line.trim()) ?? [];
    if (name) versions.set(name, version);
  }
  return versions;
}
