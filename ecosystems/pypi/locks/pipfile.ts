import type { Data } from "../../../plugin.ts";
import { namedIndexes, tableRequirement } from "../manifests/tables.ts";
import { checksumsIn, registrySource } from "../sources.ts";
import { pinnedVersion } from "../versions.ts";
import { type LockContent, type LockEntry, newerThan } from "./entry.ts";

// Most versions of Pipenv leave these out of the lockfile.
const UNLOCKED = new Set(["pip", "setuptools", "wheel", "distribute", "pkg-resources"]);

/** Reads Pipfile.lock, which has no edges. */
export function readPipfileLock(lock: Data): LockContent {
  const indexes = namedIndexes(lock.at("_meta", "sources"));
  const sources = lock.at("_meta", "sources").items();
  const onlyIndex = sources.length === 1 ? registrySource(sources[0].at("url").text()) : undefined;
  const entries = new Map<string, LockEntry>();
  for (const [group, packages] of lock.entries().filter(([key]) => key !== "_meta")) {
    for (const [written, pkg] of packages.entries()) {
      const { name, range, place = onlyIndex } = tableRequirement(written, pkg, indexes);
      const version = pinnedVersion(pkg.at("version").text() ?? range) ?? null;
      const key = `${name} ${version}`;
      if (entries.has(key) && group !== "default") continue;
      const checksums = pkg.at("hashes").strings().flatMap((hash) => checksumsIn(hash));
      entries.set(key, { name, version, place, checksums, dependencies: [], isDev: group !== "default" });
    }
  }
  return {
    entries: [...entries.values()],
    covers: ({ name }) => !UNLOCKED.has(name),
    newerFormat: newerThan(6, lock.at("_meta", "pipfile-spec").text()),
    treeCommand: "pipenv graph",
  };
}
