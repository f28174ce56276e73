import type { InstalledCopy, Origin, RegistryContext, Release } from "../../../plugin.ts";
import { parseOrigin } from "../origin.ts";
import { findInDenoCache, findInNpmCache } from "./caches.ts";
import { findInNodeModules, type PackageFolder } from "./node_modules.ts";
import { findInYarnLock, findYarnCopy } from "./yarn.ts";

/** Reads the repository and commit from an installed copy of this same release. */
export async function locateInstalled(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await findFolder(release, context);
  const origin = found && parseOrigin(found.manifest, context.host);
  return origin?.repository ? origin : undefined;
}

/** The folder or archive that holds this release, without the packages installed inside it. */
export async function installedCopy(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined> {
  const locked = await findInYarnLock(release, context);
  // Plug'n'Play ignores `node_modules`. Yarn's own patches are no change of the project's, so the cache is compared.
  const usesCache = locked && (locked.hasBuiltinPatch || await context.project.exists(".pnp.cjs"));
  const found = usesCache ? undefined : await findFolder(release, context);
  if (found) return { kind: "folder", folder: found.folder, exclude: ["node_modules"] };
  return locked ? findYarnCopy(release, locked, context) : findInNpmCache(release, context);
}

async function findFolder(release: Release, context: RegistryContext): Promise<PackageFolder | undefined> {
  return await findInNodeModules(release, context) ?? findInDenoCache(release, context);
}
