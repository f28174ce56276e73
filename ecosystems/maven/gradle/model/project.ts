import { posix } from "node:path";
import { words } from "../script/methods.ts";
import {
  type Block,
  type Call,
  flatten,
  settled,
  type Site,
  store,
  textOf,
  Thing,
  UNKNOWN,
  type Value,
} from "../script/values.ts";
import type { Build } from "./build.ts";
import { joinPath, pathOf } from "./file.ts";
import { Plugins } from "./plugins.ts";
import { Section } from "./section.ts";
import { Target } from "./target.ts";

const MAX_NESTING = 50;
const COORDINATES = words("group version");
const GETTERS = words(
  "getName getPath getGroup getVersion getRootProject getProject getProjectDir getRootDir getParent",
);

/** One project of a build. */
export class GradleProject extends Target {
  readonly children: Map<string, GradleProject> = new Map();
  readonly plugins: Plugins = new Plugins(this, this.build);
  /** Blocks to run once the project's script is over. */
  readonly afterwards: (() => void)[] = [];
  #buildFileName?: string;

  constructor(build: Build, public name: string, override folder: string, readonly parent?: GradleProject) {
    super(build);
  }

  get path(): string {
    return this.parent ? `${this.parent.parent ? this.parent.path : ""}:${this.name}` : ":";
  }

  /** Where its script may be, in Gradle's order. */
  get buildFiles(): string[] {
    const names = this.#buildFileName ? [this.#buildFileName] : ["build.gradle", "build.gradle.kts"];
    return names.map((name) => joinPath(this.folder, name));
  }

  /** This project and all below it, parents first. */
  family(): GradleProject[] {
    const family: GradleProject[] = [this];
    for (const project of family) for (const child of project.children.values()) family.push(child);
    return family;
  }

  find(path: string): GradleProject | undefined {
    const start = path.startsWith(":") ? this.build.root : this;
    return partsOf(path).reduce<GradleProject | undefined>((project, name) => project?.children.get(name), start);
  }

  include(path: string): GradleProject {
    const parts = partsOf(path).slice(0, MAX_NESTING);
    return parts.reduce<GradleProject>((parent, name, index) => {
      const child = parent.children.get(name) ??
        new GradleProject(this.build, name, joinPath(this.folder, ...parts.slice(0, index + 1)), parent);
      parent.children.set(name, child);
      return child;
    }, this);
  }

  /** What its jars are called. */
  archivesName(): string {
    const stated = this.facts.findLast(({ name }) => name === "archivesName" || name === "archivesBaseName")?.args[0] ??
      this.extras.get("archivesBaseName");
    // Another section's value could lead back here.
    return stated === undefined ? this.name : stated instanceof Section ? UNKNOWN : textOf(stated);
  }

  override plain(): string {
    return `project '${this.path}'`;
  }

  override property(name: string): Value | undefined {
    if (this.extras.has(name)) return this.extras.get(name);
    const own = this.build.propertiesIn(this.folder).get(name) ?? this.build.propertiesIn(this.build.folder).get(name);
    return own ?? (COORDINATES.has(name) ? undefined : this.parent?.property(name));
  }

  protected override applyPlugin(plugin: Value): void {
    this.plugins.apply(plugin);
  }

  override get(name: string): Value | undefined {
    switch (name) {
      case "project":
        return this;
      case "name":
      case "path":
        return this[name];
      case "parent":
        return this.parent ?? null;
      case "buildFileName":
        return posix.basename(this.buildFiles[0]);
      case "children":
        return [...this.children.values()];
      case "childProjects":
        return new Map(this.children);
      case "allprojects":
      case "subprojects":
        return this.family().slice(name === "subprojects" ? 1 : 0);
      case "plugins":
      case "pluginManager":
        return this.plugins;
      case "projects":
        return this.property(name) ?? new ProjectAccessor(this.build.root);
    }
    const found = super.get(name);
    return found !== undefined ? found : COORDINATES.has(name) ? UNKNOWN : this.catalogNamed(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    if (name === "projectDir") this.folder = pathOf(value, this.build.folder) ?? this.#lost(site);
    else if (name === "buildFileName") this.#buildFileName = pathOf(value, "") ?? this.#lost(site);
    else if (name === "name") this.#rename(textOf(value));
    else if (COORDINATES.has(name)) this.extras.set(name, settled(this.property(name), textOf(value), site.isCertain));
    else store(this.extras, name, value, site.isCertain);
    return true;
  }

  override call(call: Call): Value | undefined {
    const { name, args, named, block } = call;
    if (GETTERS.has(name)) return this.get(name[3].toLowerCase() + name.slice(4));
    if (name === "project" || name === "findProject") {
      const project = this.find(textOf(args[0] ?? named.get("path")));
      if (project && block) this.build.configure([project], block);
      return project;
    }
    if (block && (name === "allprojects" || name === "subprojects")) {
      return this.#configure([this.get(name) ?? []], block);
    }
    if (block && name === "afterEvaluate") return this.#later(block, call.site);
    return super.call(call);
  }

  override guessCall(call: Call): Value {
    const { name, args, block, site } = call;
    const setting = /^(?:set)?(group|version|archivesBaseName)$/i.exec(name)?.[1].replace(
      /^./,
      (first) => first.toLowerCase(),
    );
    if (setting && args.length === 1) return this.set(setting, args[0], site);
    if (name === "setProperty" && args.length === 2) return this.set(textOf(args[0]), args[1], site);
    if (
      name === "configure" && block && args.length === 1 && flatten(args).every((arg) => arg instanceof GradleProject)
    ) {
      return this.#configure(args, block);
    }
    if (name === "apply" && call.type) this.plugins.apply(call.type);
    const result = super.guessCall(call);
    if (name === "plugins" && result instanceof Section && result.fact) this.plugins.request(result.fact);
    return result;
  }

  #configure(projects: readonly Value[], block: Block): null {
    this.build.configure(flatten(projects).filter((project) => project instanceof GradleProject), block);
    return null;
  }

  #later(block: Block, site: Site): null {
    this.afterwards.push(() => block.run([this], { receiver: this, inDoubt: !site.isCertain }));
    return null;
  }

  #rename(name: string): void {
    this.parent?.children.delete(this.name);
    this.name = name;
    this.parent?.children.set(name, this);
  }

  #lost(site: Site): string {
    this.build.unresolved(site, `cannot work out where the build file of ${this.path} is`);
    return "(unknown)";
  }
}

function partsOf(path: string): string[] {
  return path.split(":").filter(Boolean);
}

/** A type-safe accessor such as `projects.coreApi`. */
export class ProjectAccessor extends Thing {
  constructor(readonly project: GradleProject | undefined) {
    super();
  }

  override guess(name: string): Value {
    const children = [...this.project?.children.values() ?? []];
    return new ProjectAccessor(
      children.find((child) => child.name.replace(/[-_]/g, "").toLowerCase() === name.toLowerCase()),
    );
  }
}
