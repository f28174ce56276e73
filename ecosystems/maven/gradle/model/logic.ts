import { posix } from "node:path";
import { Scope } from "../script/scope.ts";
import type { Build } from "./build.ts";
import { joinPath } from "./file.ts";
import { GradleProject } from "./project.ts";
import { type Fact, settingOf } from "./section.ts";

const MAX_SOURCES = 2000;
const BUILD_FILES = ["", "*/", "*/*/"].flatMap((folder) => [`${folder}build.gradle`, `${folder}build.gradle.kts`]);
const SOURCES = ["kt", "kts", "gradle", "groovy", "java"].map((extension) => `src/main/**/*.${extension}`);
const MAKES_PLUGINS = /kotlin-dsl|-gradle-plugin\b|gradlePlugin\b/;

/** The plugins that a build defines for itself, in `buildSrc` or an included build. */
export interface Logic {
  /** Precompiled scripts by plugin id. */
  readonly scripts: Map<string, string>;
  /** Class names by plugin id. */
  readonly classes: Map<string, string>;
  /** What those builds' own scripts say. */
  readonly facts: Fact[][];
}

/** Reads the build's own plugins, and makes their constants and functions known to its scripts. */
export function loadLogic(build: Build): void {
  const { sources, evaluator, logic } = build;
  const buildSrc = joinPath(build.folder, "buildSrc");
  const buildFiles = [buildSrc, ...build.settings.includedBuilds().filter((folder) => folder !== build.folder)]
    .flatMap((folder) =>
      sources.glob(BUILD_FILES, folder).filter((file) =>
        folder === buildSrc || MAKES_PLUGINS.test(sources.text(file) ?? "")
      )
    );
  const folders = new Set([buildSrc, ...buildFiles.map(posix.dirname)]);
  for (const file of [...folders].flatMap((folder) => sources.glob(SOURCES, folder)).slice(0, MAX_SOURCES)) {
    const id = /^(.+)\.gradle(?:\.kts)?$/.exec(posix.basename(file))?.[1];
    if (id === undefined) {
      evaluator.define(sources.script(file)?.body ?? [], new Scope(file, [], { doubt: 0 }), evaluator.globals);
    } else {
      const namespace = /^package +([\w.]+)/m.exec(sources.text(file) ?? "")?.[1];
      logic.scripts.set(namespace ? `${namespace}.${id}` : id, file);
    }
  }
  for (const file of buildFiles) {
    const project = new GradleProject(build, "", posix.dirname(file));
    evaluator.script(file, sources.script(file)?.body ?? [], project);
    logic.facts.push(project.facts);
    for (const { inner } of project.facts) {
      const [id, type] = [settingOf(inner, "id"), settingOf(inner, "implementationClass")];
      if (id && type) logic.classes.set(id, type.slice(type.lastIndexOf(".") + 1));
    }
  }
}
