import type { Files, Origin, RegistryContext, Release } from "@studydeps/cli";
import { isLocal } from "./lockfile.ts";
import { lockEntries, type Metadata, originOf, readPackages } from "./metadata.ts";
import { LOCK, MANIFEST } from "./names.ts";
import { isSameVersion } from "./version.ts";

/** What Composer has put in the project's vendor folder. */
export async function readInstalled(project: Files): Promise<Metadata[]> {
  const vendor = (await project.json(MANIFEST))?.at("config", "vendor-dir").text() ?? "vendor";
  const data = await project.json(`${vendor}/composer/installed.json`);
  // Composer 1 wrote a bare list.
  return readPackages((data?.isTable ? data.at("packages") : data)?.items() ?? []);
}

/** What the project's own files record of this release, and which file that is. */
export async function findRecorded(
  { name, version }: Release,
  { project }: RegistryContext,
): Promise<{ metadata: Metadata; where: string } | undefined> {
  const isIt = (each: Metadata): boolean =>
    each.name === name && isSameVersion(each.version, version) && !isLocal(each);
  const locked = readPackages(lockEntries(await project.json(LOCK))).find(isIt);
  if (locked) return { metadata: locked, where: LOCK };
  const installed = (await readInstalled(project)).find(isIt);
  return installed && { metadata: installed, where: "Composer's installed.json" };
}

/** A lock names each package's repository and commit, so a locked release needs no request. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await findRecorded(release, context);
  return found && originOf(found.metadata, found.where, context.host);
}
