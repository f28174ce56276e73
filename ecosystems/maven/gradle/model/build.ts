import { posix } from "node:path";
import type { Files, Finding } from "../../../../plugin.ts";
import { parseProperties } from "../properties.ts";
import { TooComplex } from "../script/cursor.ts";
import { Evaluator } from "../script/evaluator.ts";
import { type Block, type Site, UNKNOWN, type Value } from "../script/values.ts";
import { Sources } from "../sources.ts";
import type { Catalog } from "./catalog.ts";
import { joinPath } from "./file.ts";
import { loadLogic, type Logic } from "./logic.ts";
import { GradleProject } from "./project.ts";
import { Settings } from "./settings.ts";
import type { Target } from "./target.ts";

export const SETTINGS_FILES = ["settings.gradle", "settings.gradle.kts"];

export interface BuildOptions {
  /** The folder of the settings file. */
  readonly folder: string;
  /** The root project's name unless the settings give one. */
  readonly name?: string;
  /** Whether it may have been started with options and variables, as the build of a release is. */
  readonly hasUnknownOptions?: boolean;
  /** The user's properties, which beat the build's own. */
  readonly userProperties?: ReadonlyMap<string, string>;
  /** Leaves `buildSrc` and included builds unread. */
  readonly skipsLogic?: boolean;
  /** The projects to configure, parents first; all unless given. */
  readonly select?: (build: Build) => GradleProject[];
}

/** Works out what a build's scripts say. */
export function readBuild(files: Files, options: BuildOptions): Promise<Build> {
  const sources = new Sources(files);
  return sources.settle(() => new Build(sources, options).read());
}

/** A Gradle build: its settings, and its projects with what their scripts say. */
export class Build {
  readonly evaluator: Evaluator = new Evaluator();
  readonly findings: Finding[] = [];
  readonly logic: Logic = { scripts: new Map(), classes: new Map(), facts: [] };
  readonly folder: string;
  /** The value of a property or variable that the build's files do not set. */
  readonly absent: Value;
  readonly settings: Settings;
  readonly root: GradleProject;
  catalogs: ReadonlyMap<string, Catalog> = new Map();
  #selected: ReadonlySet<GradleProject> = new Set();
  readonly #properties = new Map<string, ReadonlyMap<string, string>>();
  readonly #options: BuildOptions;

  constructor(readonly sources: Sources, options: BuildOptions) {
    this.#options = options;
    this.folder = options.folder;
    this.absent = options.hasUnknownOptions ? UNKNOWN : null;
    this.settings = new Settings(this);
    this.root = new GradleProject(this, options.name ?? (posix.basename(this.folder) || UNKNOWN), this.folder);
  }

  /** Follows the scripts in Gradle's order. Stops early while files that the next stage needs are still to come. */
  read(): this {
    try {
      this.#followFirst(SETTINGS_FILES.map((name) => joinPath(this.folder, name)), this.settings);
      if (this.sources.isWaiting) return this;
      this.#selected = new Set(this.#options.select?.(this) ?? this.root.family());
      if (this.#selected.size > 0) this.#readProjects();
    } catch (error) {
      if (!(error instanceof TooComplex) || !this.evaluator.reached) throw error;
      this.unresolved(this.evaluator.reached, `${error.message}, so later declarations are missing`);
    }
    return this;
  }

  /** Follows a script for `target`, and says whether there was one. */
  follow(file: string, target: Target): boolean {
    const script = this.sources.script(file);
    if (script?.problem) this.findings.push({ code: "unreadable", file, ...script.problem, fix: "mend the script" });
    if (script) this.evaluator.script(file, script.body, target);
    return script !== undefined;
  }

  configure(projects: readonly GradleProject[], block: Block): void {
    for (const project of projects) if (this.#selected.has(project)) block.run([project], { receiver: project });
  }

  /** The `gradle.properties` of a folder, under the user's. */
  propertiesIn(folder: string): ReadonlyMap<string, string> {
    const properties = this.#properties.get(folder) ?? new Map([
      ...parseProperties(this.sources.text(joinPath(folder, "gradle.properties")) ?? ""),
      ...this.#options.userProperties ?? [],
    ]);
    this.#properties.set(folder, properties);
    return properties;
  }

  unresolved(site: Site, message: string): void {
    this.findings.push(unresolved(site, message));
  }

  #readProjects(): void {
    this.catalogs = this.settings.catalogs();
    if (!this.#options.skipsLogic) loadLogic(this);
    for (const project of this.#selected) {
      this.propertiesIn(project.folder);
      for (const file of project.buildFiles) this.sources.text(file);
    }
    if (this.sources.isWaiting) return;
    for (const block of this.settings.forEachProject.slice()) this.configure([...this.#selected], block);
    for (const project of this.#selected) {
      this.#followFirst(project.buildFiles, project);
      for (const work of project.afterwards) work();
    }
  }

  #followFirst(files: readonly string[], target: Target): void {
    files.some((file) => this.follow(file, target));
  }
}

export function unresolved({ file, line }: Site, message: string): Finding {
  return {
    code: "unresolved",
    file,
    line,
    message,
    fix: "`gradle dependencies` shows it; name it as a spec to study it",
  };
}
