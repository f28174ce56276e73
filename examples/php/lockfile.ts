import type { Host, LockedPackage, Project, Source } from "@studydeps/cli/plugin";
import { lockEntries, type Metadata, readPackages } from "./metadata.ts";
import { branchName, LOCK } from "./names.ts";
import { isPackagist, type Repository } from "./settings.ts";

/** The packages in composer.lock. Composer installs one version of each, so a name is unique. */
export interface Lock {
  readonly packages: readonly Metadata[];
  /** The package of that name, else those that replace or provide it. */
  providers(name: string): readonly Metadata[];
}

export async function readLock(project: Project): Promise<Lock | undefined> {
  const data = await project.json(LOCK);
  if (!data) return undefined;
  const entries = lockEntries(data);
  const read = readPackages(entries);
  if (!Array.isArray(data.at("packages").raw) || read.length < entries.length) {
    const message = "does not list packages with their names and versions";
    project.report({ code: "unreadable", file: LOCK, message, fix: "restore it from git, or run `composer update`" });
    return undefined;
  }
  const byName = new Map(read.map((each) => [each.name, each]));
  const packages = [...byName.values()];
  const providedBy = Map.groupBy(
    packages.flatMap((locked) => locked.provides.map((name) => ({ name, locked }))),
    ({ name }) => name,
  );
  return {
    packages,
    providers(name) {
      const own = byName.get(name);
      return own ? [own] : [...new Set(providedBy.get(name)?.map(({ locked }) => locked))];
    },
  };
}

/** Whether it is a folder of the project, taken from a `path` repository. */
export function isLocal(locked: Metadata): boolean {
  return locked.dist?.type === "path";
}

/** Converts a locked package to the plugin API's fields. A branch has a locked commit and no version. */
export function describeLocked(
  locked: Metadata,
  repositories: readonly Repository[],
  host: Host,
): Pick<LockedPackage, "name" | "version" | "source" | "checksums"> {
  return {
    name: locked.name,
    version: branchName(locked.version) ? null : locked.version,
    source: lockedSource(locked, repositories, host),
    checksums: locked.dist?.checksum && [locked.dist.checksum],
  };
}

function lockedSource(locked: Metadata, repositories: readonly Repository[], host: Host): Source | undefined {
  const { name, git, dist, notificationUrl: notifies } = locked;
  const ref = branchName(locked.version);
  const id = git && host.repository(git.url)?.id;
  const isOutsideRegistries = !notifies &&
    repositories.some(({ type, url, inline }) =>
      inline.includes(name) || type !== "composer" && id !== undefined && host.repository(url)?.id === id
    );
  if (ref || isOutsideRegistries) return git ? { kind: "git", ...git, ref } : dist && { kind: "url", url: dist.url };
  const isPublic = notifies ? isPackagist(notifies) : repositories.every(({ url }) => isPackagist(url));
  return isPublic ? undefined : { kind: "registry", registry: URL.parse(notifies ?? "")?.origin ?? "custom" };
}
