import { posix } from "node:path";
import type { Files, Project } from "../../plugin.ts";
import { parseLock } from "./lockfile.ts";
import { Manifests } from "./manifest.ts";
import { LAYOUTS } from "./names.ts";
import { ScriptFiles } from "./ruby/files.ts";

/** The folders above a gem in which a Gemfile that includes it is looked for. */
const PARENT_FOLDERS = ["..", "../..", "../../.."];

type Layout = typeof LAYOUTS[number];

/** The Gemfiles in a folder, each with its lockfile's path. Bundler uses the first. */
export async function findLayouts(files: Files, folder = "."): Promise<Layout[]> {
  const layouts = LAYOUTS.map(({ gemfile, lock }) => ({
    gemfile: posix.join(folder, gemfile),
    lock: posix.join(folder, lock),
  }));
  const present = await Promise.all(layouts.map(({ gemfile }) => files.exists(gemfile)));
  return layouts.filter((_, index) => present[index]);
}

/**
 * Reads a Gemfile. If it includes none of the gemspecs beside it, these are read too, but only as `likely`: the
 * lockfile need not contain their dependencies.
 */
export function readManifests(
  project: Project,
  gemfile?: string,
  gemspecs: readonly string[] = [],
): Promise<Manifests> {
  const files = new ScriptFiles(project, project.folder);
  return files.evaluateWithFiles(() => {
    const manifests = new Manifests(files);
    if (gemfile) manifests.read(posix.join(project.folder, gemfile), "sure");
    if (gemspecs.some((file) => manifests.gemspecs.has(file))) return manifests;
    for (const file of gemspecs) manifests.read(posix.join(project.folder, file), "likely");
    return manifests;
  });
}

async function findLayoutAbove(project: Project): Promise<Layout | undefined> {
  for (const folder of PARENT_FOLDERS) {
    const [layout] = await findLayouts(project, folder);
    if (layout) return layout;
  }
}

/** For a folder without a Gemfile: the folder above whose Gemfile includes this folder's gemspec. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  const layout = (await findLayouts(project)).length ? undefined : await findLayoutAbove(project);
  if (!layout) return undefined;
  const { gemspecs } = await readManifests(project, layout.gemfile);
  return [...gemspecs.keys()].some((file) => posix.dirname(file) === ".") ? posix.dirname(layout.gemfile) : undefined;
}

/** For a gem without a Gemfile: the lockfile above that lists it by path, as a Rails application lists an engine. */
export async function findLockAbove(project: Project, names: readonly string[]): Promise<string | undefined> {
  const layout = await findLayoutAbove(project);
  const text = layout && await project.text(layout.lock);
  const { gems } = parseLock(text ?? "");
  return names.some((name) => gems.get(name)?.[0].path !== undefined) ? layout?.lock : undefined;
}
