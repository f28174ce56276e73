import type { Project } from "../../../plugin.ts";
import { managedVersions } from "../bom.ts";
import { mavenVersions } from "../versions.ts";
import { sourceSetOf } from "./configurations.ts";
import type { Declared } from "./declarations.ts";
import type { Member } from "./member.ts";
import type { GradleProject } from "./model/project.ts";
import type { Module } from "./notation.ts";
import type { PluginVersions } from "./plugin_versions.ts";
import { knownText } from "./script/values.ts";
import { parseSelector } from "./selector.ts";
import { overridingProperty, type SpringManagement, springManagement } from "./spring.ts";

/** The version that something else gives a declaration, or why none was found. */
export type Managed = { readonly version: string } | { readonly version?: undefined; readonly reason: string };

/** What bears on the versions of one source set. */
interface Surroundings {
  /** The modules that it, and the projects that it depends on, declare with a version. */
  readonly versioned: ReadonlyMap<string, readonly Module[]>;
  readonly platforms: readonly Module[];
  readonly spring: SpringManagement;
}

type Bom = ReadonlyMap<string, string> | undefined;

/** Finds versions for declarations that have none, in constraints, platforms, BOMs and plugins. */
export class VersionManager {
  readonly #boms = new Map<string, Promise<Bom>>();
  readonly #surroundings = new Map<string, Surroundings>();
  readonly #members: ReadonlyMap<GradleProject, Member>;
  readonly #plugins: PluginVersions;
  readonly #listed: ReadonlyMap<string, string>;
  readonly #project: Project;

  constructor(
    members: ReadonlyMap<GradleProject, Member>,
    plugins: PluginVersions,
    listed: ReadonlyMap<string, string>,
    project: Project,
  ) {
    this.#members = members;
    this.#plugins = plugins;
    this.#listed = listed;
    this.#project = project;
  }

  async versionOf(member: Member, { notation: { name }, configuration }: Declared<Module>): Promise<Managed> {
    const { versioned, platforms, spring } = this.#around(member, configuration);
    const stated = spring.versions.get(name) ?? this.#listed.get(name);
    if (stated) return { version: stated };
    const isKotlin = name.startsWith("org.jetbrains.kotlin:kotlin-");
    if (isKotlin && this.#plugins.kotlin && !versioned.has(name)) return { version: this.#plugins.kotlin };
    const imported = spring.boms;
    const property = imported.length > 0 ? overridingProperty(member.project, name) : undefined;
    if (property) return { reason: `the property ${property} may replace the BOM's version` };
    const boms = await Promise.all([...imported, ...platforms].map(async (bom) => {
      const versions = await this.#read(bom, member);
      return { bom, isRead: versions !== undefined, version: versions?.get(name) };
    }));
    const imposed = boms.find(({ bom, version }) => version && bom.platform !== "plain")?.version;
    const version = imposed ??
      strongest([...versioned.get(name) ?? [], ...boms].flatMap(({ version }) => version ?? []));
    if (version) return { version };
    const unread = boms.filter(({ isRead }) => !isRead).map(({ bom }) =>
      [bom.name, knownText(bom.version) ?? []].flat().join(":")
    );
    return {
      reason: unread.length > 0
        ? `cannot read the BOM ${unread.join(" or ")}`
        : "no constraint, platform or lock gives one",
    };
  }

  #read({ name, version: written }: Module, { lock, repositories }: Member): Promise<Bom> {
    const version = lock?.entries.get(name)?.[0].version ?? parseSelector(knownText(written) ?? "").pin;
    if (!version) return Promise.resolve(undefined);
    const [group, artifact] = name.split(":");
    const bom = this.#boms.get(`${name}:${version}`) ??
      managedVersions({ group, artifact, version }, this.#project, repositories.urls);
    this.#boms.set(`${name}:${version}`, bom);
    return bom;
  }

  #around(member: Member, configuration: string): Surroundings {
    const key = `${member.project.path} ${configuration}`;
    const known = this.#surroundings.get(key);
    if (known) return known;
    const modules = this.#visibleModules(member, configuration);
    const platforms = modules.filter(({ platform }) => platform);
    const found = {
      versioned: Map.groupBy(modules.filter(({ version }) => version), ({ name }) => name),
      platforms: [...new Map(platforms.map((bom) => [`${bom.name}:${bom.version}`, bom])).values()],
      spring: springManagement(member.project, this.#plugins.springBoot),
    };
    this.#surroundings.set(key, found);
    return found;
  }

  /** The modules declared for the configuration's source set or for `main`, here and in the projects depended on. */
  #visibleModules(start: Member, configuration: string): Module[] {
    const modules: Module[] = [];
    const reached = new Set([start]);
    for (const member of reached) {
      for (const { notation, configuration: other } of member.declared) {
        const sourceSet = sourceSetOf(other);
        const isOwn = member === start &&
          (sourceSet === undefined || sourceSet === sourceSetOf(configuration) || sourceSet === "commonTest");
        if (!isOwn && sourceSet !== "" && sourceSet !== "commonMain") continue;
        if (notation.kind === "module") modules.push(notation);
        const next = notation.kind === "project" && notation.project && this.#members.get(notation.project);
        if (next) reached.add(next);
      }
    }
    return modules;
  }
}

/** Gradle takes a strict version, else the highest. One that is unknown or dynamic might be the highest. */
function strongest(versions: readonly string[]): string | undefined {
  return versions.find((version) => parseSelector(version).isStrict) ??
    versions.find((version) => !parseSelector(knownText(version) ?? "").pin) ??
    versions.toSorted(mavenVersions.compare).at(-1);
}
