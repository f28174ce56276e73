import { posix } from "node:path";
import { GAP, textOrUnknown, UNKNOWN } from "../../../../kit.ts";
import { Scope } from "../script/scope.ts";
import {
  Block,
  byName,
  type Call,
  flatten,
  knownText,
  lookUp,
  mergeAssignment,
  plain,
  ScriptObject,
  type Site,
  toText,
  type Value,
  words,
} from "../script/values.ts";
import type { Build } from "./build.ts";
import { joinPath, resolvePath } from "./file.ts";
import { type DslCall, lastSetting, Section } from "./section.ts";
import { Target } from "./target.ts";

/** How many parts of a project path such as `:a:b` are used, since walking up to the root project is recursive. */
const MAX_NESTING = 50;
const COORDINATES = words("group version");
const GETTERS = words(
  "getName getPath getGroup getVersion getRootProject getProject getProjectDir getRootDir getParent",
);

const PROJECT_PROPERTIES = byName<(project: GradleProject) => Value>({
  "project": (project) => project,
  "name": ({ name }) => textOrUnknown(name),
  "path": ({ path }) => textOrUnknown(path),
  "parent": ({ parent }) => parent ?? null,
  "buildFileName": ({ buildFiles }) => posix.basename(buildFiles[0]),
  "children": ({ children }) => [...children.values()],
  "childProjects": ({ children }) => new Map(children),
  "allprojects": (project) => project.allProjects(),
  "subprojects": (project) => project.allProjects().slice(1),
  "plugins pluginManager": ({ plugins }) => plugins,
  "projects": (project) => project.property("projects") ?? new ProjectAccessor(project.build.root),
});

/** One project of a build. */
export class GradleProject extends Target {
  readonly children: Map<string, GradleProject> = new Map();
  readonly plugins: Plugins = new Plugins(this);
  /** Blocks to run after the project's script. */
  readonly afterEvaluate: (() => void)[] = [];
  #buildFileName?: string;

  constructor(build: Build, public name: string, override folder: string, readonly parent?: GradleProject) {
    super(build);
  }

  get path(): string {
    return this.parent ? `${this.parent.parent ? this.parent.path : ""}:${this.name}` : ":";
  }

  /** The possible paths of its build file, in the order in which Gradle tries them. */
  get buildFiles(): string[] {
    const names = this.#buildFileName ? [this.#buildFileName] : ["build.gradle", "build.gradle.kts"];
    return names.map((name) => joinPath(this.folder, name));
  }

  /** This project and all below it, parents first. */
  allProjects(): GradleProject[] {
    const projects: GradleProject[] = [this];
    for (const project of projects) for (const child of project.children.values()) projects.push(child);
    return projects;
  }

  find(path: string): GradleProject | undefined {
    const start = path.startsWith(":") ? this.build.root : this;
    return splitPath(path).reduce<GradleProject | undefined>((project, name) => project?.children.get(name), start);
  }

  include(path: string): GradleProject {
    const parts = splitPath(path).slice(0, MAX_NESTING);
    return parts.reduce<GradleProject>((parent, name, index) => {
      const folder = joinPath(this.folder, ...parts.slice(0, index + 1));
      return parent.children.getOrInsertComputed(name, () => new GradleProject(this.build, name, folder, parent));
    }, this);
  }

  override archivesName(): string {
    const calls = this.calls.filter(({ name }) => name === "archivesName" || name === "archivesBaseName");
    // A parent's `plugins.withId` block is evaluated last here, though Gradle runs it before the project's own script.
    const stated = (calls.findLast(({ site }) => site.isCertain && this.buildFiles.includes(site.file)) ?? calls.at(-1))
      ?.args[0] ?? this.extras.get("archivesBaseName");
    // Converting a section to text could call this method again.
    return stated === undefined ? this.name : stated instanceof Section ? GAP : toText(stated);
  }

  override plain(): Value {
    return textOrUnknown(`project '${this.path}'`);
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
    const property = PROJECT_PROPERTIES.get(name);
    const found = property ? property(this) : super.get(name);
    return found !== undefined ? found : COORDINATES.has(name) ? UNKNOWN : this.catalogNamed(name);
  }

  override set(name: string, value: Value, site: Site): boolean {
    // Only the settings can name a project. In its own script, `name` is that of an enclosing block such as `pom`.
    if (name === "name" && this.build.areSettingsRead) return false;
    if (name === "projectDir") this.folder = resolvePath(value, this.build.folder) ?? this.#reportUnknownFolder(site);
    else if (name === "buildFileName") this.#buildFileName = resolvePath(value, "") ?? this.#reportUnknownFolder(site);
    else if (name === "name") this.#rename(toText(value));
    else if (COORDINATES.has(name)) {
      this.extras.set(name, mergeAssignment(this.property(name), textOrUnknown(toText(value)), site.isCertain));
    } else super.set(name, value, site);
    return true;
  }

  override call(call: Call): Value | undefined {
    const { name, args, named, block } = call;
    if (GETTERS.has(name)) return this.get(name[3].toLowerCase() + name.slice(4));
    if (name === "project" || name === "findProject") {
      const project = this.find(toText(args[0] ?? named.get("path")));
      if (project && block) this.build.configure([project], block);
      return project;
    }
    if (block && (name === "allprojects" || name === "subprojects")) {
      return this.build.configure(this.allProjects().slice(name === "subprojects" ? 1 : 0), block);
    }
    if (!block || name !== "afterEvaluate") return super.call(call);
    this.afterEvaluate.push(() => block.run([this], { receiver: this, isConditional: !call.site.isCertain }));
    return null;
  }

  override callMissing(call: Call): Value {
    const { name, args, block, site } = call;
    const setting = /^(?:set)?(group|version|archivesBaseName)$/i.exec(name)?.[1];
    if (setting && args.length === 1) return this.set(setting[0].toLowerCase() + setting.slice(1), args[0], site);
    if (name === "setProperty" && args.length === 2) return this.set(toText(args[0]), args[1], site);
    if (name === "configure" && block && args.length === 1) {
      const projects = flatten(args);
      if (projects.every((project) => project instanceof GradleProject)) return this.build.configure(projects, block);
    }
    if (name === "apply" && call.type) this.plugins.apply(call.type);
    const result = super.callMissing(call);
    if (name === "plugins" && result instanceof Section && result.dslCall) this.plugins.request(result.dslCall);
    return result;
  }

  #rename(name: string): void {
    this.parent?.children.delete(this.name);
    this.name = name;
    this.parent?.children.set(name, this);
  }

  #reportUnknownFolder(site: Site): string {
    this.build.reportUnresolved(site, `cannot work out where the build file of ${this.path} is`);
    return "(unknown)";
  }
}

function splitPath(path: string): string[] {
  return path.split(":").filter(Boolean);
}

/** A type-safe accessor such as `projects.coreApi`. */
export class ProjectAccessor extends ScriptObject {
  constructor(readonly project: GradleProject | undefined) {
    super();
  }

  override getMissing(name: string): Value {
    const children = [...this.project?.children.values() ?? []];
    const found = children.find((child) => child.name.replace(/[-_]/g, "").toLowerCase() === name.toLowerCase());
    return new ProjectAccessor(found);
  }
}

/** What one line of a `plugins` block asks for. */
export function pluginRequest({ name, args, named, inner }: DslCall): { id: string; version?: string } | undefined {
  const version = lastSetting(inner, "version") ?? knownText(args[1] ?? named.get("version"));
  const entry = plain(args[0]);
  if (entry instanceof Map) {
    return { id: toText(lookUp(entry, "pluginId")), version: version ?? knownText(entry.get("version")) };
  }
  if (name === "kotlin") return { id: `org.jetbrains.kotlin.${toText(entry)}`, version };
  return name === "id" ? { id: toText(entry), version } : undefined;
}

/** A project's `plugins` and `pluginManager`. */
class Plugins extends ScriptObject {
  readonly ids: Set<string> = new Set();

  constructor(readonly project: GradleProject) {
    super();
  }

  /** Applies the plugins of a `plugins { }` block. */
  request({ inner }: DslCall): void {
    for (const dslCall of inner) {
      const id = pluginRequest(dslCall)?.id;
      const isNotApplied = (calls: readonly DslCall[]): boolean => lastSetting(calls, "apply") === "false";
      if (id && !isNotApplied([...dslCall.inner, ...dslCall.inner.flatMap(({ inner }) => inner)])) this.apply(id);
    }
  }

  /** Applies a plugin by id or class. If the build logic defines it, its code is evaluated. */
  apply(plugin: Value): void {
    const id = plugin instanceof Section ? plugin.path.at(-1) ?? "" : toText(plugin);
    if (this.#has(id)) return;
    this.ids.add(id);
    const { build } = this.project;
    const script = build.pluginScripts.get(id);
    if (script) build.evaluate(script, this.project);
    const type = plugin instanceof Scope ? plugin : build.evaluator.globals.get(build.pluginClasses.get(id) ?? id);
    const method = type instanceof Scope ? type.get("apply") : undefined;
    if (method instanceof Block) method.run([this.project]);
  }

  override call({ name, args, block, type, site }: Call): Value | undefined {
    const id = toText(args[0]);
    if (name === "apply" && !block) this.apply(args[0] ?? type ?? UNKNOWN);
    // Plugins apply other plugins, so one that was not seen may still be applied.
    else if (name === "hasPlugin") return this.#has(id) || UNKNOWN;
    else if (block && /^with(?:Id|Plugin|Type)$/.test(name)) {
      this.project.afterEvaluate.push(() => block.run([UNKNOWN], { isConditional: !site.isCertain || !this.#has(id) }));
    } else return undefined;
    return null;
  }

  #has(id: string): boolean {
    return id !== GAP && this.ids.has(id);
  }
}
