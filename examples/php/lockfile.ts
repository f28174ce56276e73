import type { Host, LockedPackage, Project, Source } from "@studydeps/cli";
import { lockEntries, type Metadata, readPackages } from "./metadata.ts";
import { branchOf, LOCK } from "./names.ts";
import { isPackagist, type Repository } from "./repositories.ts";

/** A lock's packages. Composer installs one version of each, so a name is an id. */
export interface Lock {
  readonly packages: readonly Metadata[];
  /** The package of that name, else those that replace or provide it. */
  meeting(name: string): readonly Metadata[];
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
  const standIns = Map.groupBy(
    packages.flatMap((locked) => locked.standsFor.map((name) => ({ name, locked }))),
    ({ name }) => name,
  );
  return {
    packages,
    meeting(name) {
      const own = byName.get(name);
      return own ? [own] : [...new Set(standIns.get(name)?.map(({ locked }) => locked))];
    },
  };
}

/** Whether it is a folder of the project, taken from a `path` repository. */
export function isLocal(locked: Metadata): boolean {
  return locked.dist?.type === "path";
}

/** A locked package as the engine knows it. A branch has no version: its commit is what is locked. */
export function describeLocked(
  locked: Metadata,
  repositories: readonly Repository[],
  host: Host,
): Pick<LockedPackage, "name" | "version" | "source" | "checksums"> {
  return {
    name: locked.name,
    version: branchOf(locked.version) ? null : locked.version,
    source: sourceOf(locked, repositories, host),
    checksums: locked.dist?.checksum && [locked.dist.checksum],
  };
}

function sourceOf(locked: Metadata, repositories: readonly Repository[], host: Host): Source | undefined {
  const { name, git, dist, notifies } = locked;
  const ref = branchOf(locked.version);
  const id = git && host.repository(git.url)?.id;
  const isOutsideRegistries = !notifies &&
    repositories.some(({ type, url, inline }) =>
      inline.includes(name) || type !== "composer" && id !== undefined && host.repository(url)?.id === id
    );
  if (ref || isOutsideRegistries) return git ? { kind: "git", ...git, ref } : dist && { kind: "url", url: dist.url };
  const isPublic = notifies ? isPackagist(notifies) : repositories.every(({ url }) => isPackagist(url));
  return isPublic ? undefined : { kind: "registry", registry: URL.parse(notifies ?? "")?.origin ?? "custom" };
}
