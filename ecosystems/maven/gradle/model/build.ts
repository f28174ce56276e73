import { posix } from "node:path";
import { GAP, ScriptError, UNKNOWN } from "../../../../kit.ts";
import type { Files, Finding } from "../../../../plugin.ts";
import { parseProperties } from "../properties.ts";
import { Evaluator } from "../script/evaluator.ts";
import { Scope } from "../script/scope.ts";
import type { Block, Site, Value } from "../script/values.ts";
import type { Catalog } from "./catalog.ts";
import { joinPath, SyncFiles } from "./file.ts";
import { GradleProject } from "./project.ts";
import { lastSetting } from "./section.ts";
import { Settings, type Target } from "./target.ts";

interface BuildOptions {
  /** The folder of the settings file. */
  readonly folder: string;
  /** The root project's name unless the settings give one. */
  readonly name?: string;
  /** Whether Gradle may have been given options and environment variables, as it is for a release. */
  readonly hasUnknownOptions?: boolean;
  /** The user's properties, which override the build's. */
  readonly userProperties?: ReadonlyMap<string, string>;
  /** Leaves `buildSrc` and included builds unread. */
  readonly skipsLogic?: boolean;
  /** The projects to configure, parents first; all unless given. */
  readonly select?: (build: Build) => GradleProject[];
}

export const SETTINGS_FILES = ["settings.gradle", "settings.gradle.kts"];
export const UNRESOLVED_FIX = "`gradle dependencies` shows it; to study it, ask for it by name and version";

/** Bounds the files read for the build logic. In an upstream tree each one may cost a download. */
const MAX_LOGIC_FILES = 2000;
const BUILD_FILES = ["", "*/", "*/*/"].flatMap((folder) => [`${folder}build.gradle`, `${folder}build.gradle.kts`]);
const SOURCES = ["kt", "kts", "gradle", "groovy", "java"].map((extension) => `src/main/**/*.${extension}`);
const MAKES_PLUGINS = /kotlin-dsl|-gradle-plugin\b|gradlePlugin\b/;

/** Evaluates a build's scripts without running Gradle. */
export function readBuild(files: Files, options: BuildOptions): Promise<Build> {
  const syncFiles = new SyncFiles(files);
  return syncFiles.retryUntilLoaded(() => new Build(syncFiles, options).read());
}

/** A Gradle build: its settings and its projects, as the scripts configure them. */
export class Build {
  readonly evaluator: Evaluator = new Evaluator();
  readonly findings: Finding[] = [];
  /** The projects of `buildSrc` and the included builds, in which the build defines its own plugins. */
  readonly logicProjects: GradleProject[] = [];
  /** Those plugins' precompiled scripts and class names, by plugin id. */
  readonly pluginScripts = new Map<string, string>();
  readonly pluginClasses = new Map<string, string>();
  readonly folder: string;
  /** The value of a property or variable that the build's files do not set. */
  readonly absent: Value;
  readonly settings: Settings;
  readonly root: GradleProject;
  catalogs: ReadonlyMap<string, Catalog> = new Map();
  areSettingsRead = false;
  #selected: ReadonlySet<GradleProject> = new Set();
  readonly #properties = new Map<string, ReadonlyMap<string, string>>();

  constructor(readonly files: SyncFiles, readonly options: BuildOptions) {
    this.folder = options.folder;
    this.absent = options.hasUnknownOptions ? UNKNOWN : null;
    this.settings = new Settings(this);
    this.root = new GradleProject(this, options.name ?? (posix.basename(this.folder) || GAP), this.folder);
  }

  /** Evaluates the scripts in Gradle's order. Stops early if the next phase needs files that are not loaded yet. */
  read(): this {
    try {
      this.#evaluateFirst(SETTINGS_FILES.map((name) => joinPath(this.folder, name)), this.settings);
      if (this.files.hasPending) return this;
      this.areSettingsRead = true;
      this.#selected = new Set(this.options.select?.(this) ?? this.root.allProjects());
      if (this.#selected.size > 0) this.#readProjects();
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      this.reportUnresolved(this.evaluator.lastSite, `${error.message}, so later declarations are missing`);
    }
    return this;
  }

  /** Evaluates a script that configures `target`. Returns whether the script exists. */
  evaluate(file: string, target: Target): boolean {
    const script = this.files.script(file);
    if (script?.problem) this.findings.push({ code: "unreadable", file, ...script.problem, fix: "fix the script" });
    if (script) this.evaluator.script(file, script.body, target);
    return script !== undefined;
  }

  /** Runs a block on each project. Returns `null`, which is the value of such a call in a script. */
  configure(projects: readonly GradleProject[], block: Block): null {
    for (const project of projects) if (this.#selected.has(project)) block.run([project], { receiver: project });
    return null;
  }

  /** A folder's `gradle.properties`, overridden by the user's. */
  propertiesIn(folder: string): ReadonlyMap<string, string> {
    return this.#properties.getOrInsertComputed(folder, () =>
      new Map([
        ...parseProperties(this.files.text(joinPath(folder, "gradle.properties")) ?? ""),
        ...this.options.userProperties ?? [],
      ]));
  }

  reportUnresolved(site: Site, message: string): void {
    this.findings.push(unresolved(site, message));
  }

  #readProjects(): void {
    this.catalogs = this.settings.catalogs();
    if (!this.options.skipsLogic) loadLogic(this);
    for (const project of this.#selected) {
      this.propertiesIn(project.folder);
      for (const file of project.buildFiles) this.files.text(file);
    }
    if (this.files.hasPending) return;
    for (const block of this.settings.forEachProject.slice()) this.configure([...this.#selected], block);
    for (const project of this.#selected) {
      this.#evaluateFirst(project.buildFiles, project);
      for (const work of project.afterEvaluate) work();
    }
  }

  #evaluateFirst(files: readonly string[], target: Target): void {
    for (const file of files) if (this.evaluate(file, target)) return;
  }
}

export function unresolved({ file, line }: Site, message: string): Finding {
  return { code: "unresolved", file, line, message, fix: UNRESOLVED_FIX };
}

/** Reads the build's own plugins, and makes their constants and functions visible to its scripts. */
function loadLogic(build: Build): void {
  const { files, evaluator } = build;
  const buildSrc = joinPath(build.folder, "buildSrc");
  const included = build.settings.includedBuilds().filter((folder) => folder !== build.folder);
  const buildFiles = [buildSrc, ...included].flatMap((folder) =>
    files.glob(BUILD_FILES, folder).filter((file) => folder === buildSrc || MAKES_PLUGINS.test(files.text(file) ?? ""))
  );
  const folders = new Set([buildSrc, ...buildFiles.map(posix.dirname)]);
  for (const file of [...folders].flatMap((folder) => files.glob(SOURCES, folder)).slice(0, MAX_LOGIC_FILES)) {
    const id = /^(.+)\.gradle(?:\.kts)?$/.exec(posix.basename(file))?.[1];
    if (id === undefined) {
      evaluator.define(files.script(file)?.body ?? [], new Scope(file), evaluator.globals);
    } else {
      const namespace = /^package +([\w.]+)/m.exec(files.text(file) ?? "")?.[1];
      build.pluginScripts.set(namespace ? `${namespace}.${id}` : id, file);
    }
  }
  for (const file of buildFiles) {
    const project = new GradleProject(build, "", posix.dirname(file));
    evaluator.script(file, files.script(file)?.body ?? [], project);
    build.logicProjects.push(project);
    for (const { inner } of project.calls) {
      const [id, type] = [lastSetting(inner, "id"), lastSetting(inner, "implementationClass")];
      if (id && type) build.pluginClasses.set(id, type.slice(type.lastIndexOf(".") + 1));
    }
  }
}
