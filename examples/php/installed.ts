import type { Files, Origin, RegistryContext, Release } from "@studydeps/cli/plugin";
import { isLocal } from "./lockfile.ts";
import { lockEntries, type Metadata, readPackages, toOrigin } from "./metadata.ts";
import { LOCK, MANIFEST } from "./names.ts";
import { isSameVersion } from "./versions.ts";

/** Reads the packages that are installed in the project's vendor folder. */
export async function readInstalled(project: Files): Promise<Metadata[]> {
  const vendor = (await project.json(MANIFEST))?.at("config", "vendor-dir").text() ?? "vendor";
  const data = await project.json(`${vendor}/composer/installed.json`);
  // Composer 1 wrote a bare list.
  return readPackages((data?.isTable ? data.at("packages") : data)?.items() ?? []);
}

/** Finds the release in composer.lock or installed.json. `where` names the file. */
export async function findRecorded(
  { name, version }: Release,
  { project }: RegistryContext,
): Promise<{ metadata: Metadata; where: string } | undefined> {
  const isRelease = (each: Metadata): boolean =>
    each.name === name && isSameVersion(each.version, version) && !isLocal(each);
  const locked = readPackages(lockEntries(await project.json(LOCK))).find(isRelease);
  if (locked) return { metadata: locked, where: LOCK };
  const installed = (await readInstalled(project)).find(isRelease);
  return installed && { metadata: installed, where: "Composer's installed.json" };
}

/** The lockfile has each package's repository and commit, so a locked release needs no request. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await findRecorded(release, context);
  return found && toOrigin(found.metadata, found.where, context.host);
}
