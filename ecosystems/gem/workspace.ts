import { posix } from "node:path";
import type { Files, Project } from "../../plugin.ts";
import { parseLock } from "./lockfile.ts";
import { Manifests } from "./manifest.ts";
import { Sources } from "./ruby/sources.ts";

/** In Bundler's order of preference. */
export const LAYOUTS = [{ gemfile: "gems.rb", lock: "gems.locked" }, { gemfile: "Gemfile", lock: "Gemfile.lock" }];
const ABOVE = ["..", "../..", "../../.."];

interface Layout {
  readonly gemfile: string;
  readonly lock: string;
}

/** The Gemfiles in a folder, each with the lock that would be its own. The first is in force. */
export async function layoutsIn(files: Files, folder = "."): Promise<Layout[]> {
  const layouts = LAYOUTS.map(({ gemfile, lock }) => ({
    gemfile: posix.join(folder, gemfile),
    lock: posix.join(folder, lock),
  }));
  const present = await Promise.all(layouts.map(({ gemfile }) => files.exists(gemfile)));
  return layouts.filter((_, index) => present[index]);
}

/** Reads a Gemfile, and the gemspecs beside it unless it chooses among them. A lock need not know of those. */
export function readManifests(
  project: Project,
  gemfile: string | undefined,
  gemspecs: readonly string[],
): Promise<Manifests> {
  const sources = new Sources(project, project.folder);
  return sources.settle(() => {
    const manifests = new Manifests(sources);
    if (gemfile) manifests.read(posix.join(project.folder, gemfile), "sure");
    if (gemspecs.some((file) => manifests.gemspecs.has(file))) return manifests;
    for (const file of gemspecs) manifests.read(posix.join(project.folder, file), "likely");
    return manifests;
  });
}

async function layoutAbove(project: Project): Promise<Layout | undefined> {
  for (const folder of ABOVE) {
    const [layout] = await layoutsIn(project, folder);
    if (layout) return layout;
  }
}

/** The folder above whose Gemfile takes in this folder's gemspec, unless it has a Gemfile of its own. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  const layout = (await layoutsIn(project)).length ? undefined : await layoutAbove(project);
  if (!layout) return undefined;
  const { gemspecs } = await readManifests(project, layout.gemfile, []);
  return [...gemspecs.keys()].some((file) => posix.dirname(file) === ".") ? posix.dirname(layout.gemfile) : undefined;
}

/** For a gem without a Gemfile: the lock above that holds it by path, as an application's holds its engines. */
export async function lockAbove(project: Project, names: readonly string[]): Promise<string | undefined> {
  const layout = await layoutAbove(project);
  const text = layout && await project.text(layout.lock);
  const { gems } = parseLock(text ?? "");
  return names.some((name) => gems.get(name)?.[0].path !== undefined) ? layout?.lock : undefined;
}
