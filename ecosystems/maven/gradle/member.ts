import type { Project } from "../../../plugin.ts";
import { extendersIn } from "./configurations.ts";
import { declarationsIn, type Declared } from "./declarations.ts";
import { type Lock, readLock } from "./lockfile.ts";
import type { Build } from "./model/build.ts";
import type { GradleProject } from "./model/project.ts";
import type { Module } from "./notation.ts";
import { type Overrides, overridesIn } from "./overrides.ts";
import { type Repositories, repositoriesIn } from "./repositories.ts";

/** What one project of the build says of its dependencies. */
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

export async function readMember(project: GradleProject, build: Build, files: Project): Promise<Member> {
  const declared = declarationsIn(project.facts);
  const modules = declared.filter((entry): entry is Declared<Module> => entry.notation.kind === "module");
  return {
    project,
    declared,
    modules: Map.groupBy(modules, ({ notation }) => notation.name),
    extenders: extendersIn(project.facts),
    overrides: overridesIn(project.facts),
    repositories: repositoriesIn([...project.facts, ...build.settings.facts]),
    lock: await readLock(project, files),
  };
}

/** Whether the declaration brings a module's code in, as platforms and constraints do not. */
export function isUse({ notation, isConstraint }: Declared<Module>): boolean {
  return !isConstraint && !notation.platform;
}
