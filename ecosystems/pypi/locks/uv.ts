import type { Data } from "../../../plugin.ts";
import { normalizeName } from "../names.ts";
import { checksumsIn, gitSource, LOCAL, parsePlace, type Place, registrySource, urlFileName } from "../sources.ts";
import {
  isResolvedBy,
  type LockContent,
  type LockedDependency,
  type LockEntry,
  newerThan,
  sourceChecksums,
} from "./entry.ts";

function placeIn(source: Data): Place | undefined {
  // Before its first stable format, uv wrote a source as `<kind>+<address>`.
  const [, oldKind, oldAddress] = /^(\w+)\+(.*)$/.exec(source.string() ?? "") ?? [];
  const address = (kind: string): string | undefined => kind === oldKind ? oldAddress : source.at(kind).text();
  const [registry, git, url] = [address("registry"), address("git"), address("url")];
  if (registry) return registrySource(registry);
  if (url) return parsePlace(url);
  if (!git) return source.exists ? LOCAL : undefined;
  const [base, commit] = git.split("#");
  const query = new URLSearchParams(base.split("?")[1]);
  const revision = query.get("rev") ?? query.get("tag") ?? query.get("branch") ?? undefined;
  return git.startsWith("file:")
    ? LOCAL
    : gitSource(base.split("?")[0], revision, query.get("subdirectory") ?? undefined, commit);
}

function readDependencies(list: Data, groups: Data): LockedDependency[] {
  return [list, ...groups.entries().map(([, group]) => group)].flatMap((each) => each.items()).map((need) => ({
    name: normalizeName(need.at("name").text() ?? ""),
    version: need.at("version").text(),
    range: need.at("specifier").text(),
  }));
}

function readEntry(pkg: Data): LockEntry {
  const checksums = [pkg.at("sdist"), ...pkg.at("wheels").items()].flatMap((file) =>
    checksumsIn(file.at("hash").text(), urlFileName(file.at("url").text() ?? file.at("filename").text() ?? ""))
  );
  return {
    name: normalizeName(pkg.at("name").text() ?? ""),
    version: pkg.at("version").text() ?? null,
    place: placeIn(pkg.at("source")),
    checksums: sourceChecksums(checksums),
    dependencies: readDependencies(pkg.at("dependencies"), pkg.at("optional-dependencies")),
  };
}

/** Reads uv.lock. */
export function readUvLock(lock: Data): LockContent {
  const packages = [...lock.at("package").items(), ...lock.at("distribution").items()];
  const asked = packages.filter((pkg) => pkg.at("metadata").exists).map((pkg) =>
    [
      normalizeName(pkg.at("name").text() ?? ""),
      readDependencies(pkg.at("metadata", "requires-dist"), pkg.at("metadata", "requires-dev")),
    ] as const
  );
  return {
    entries: packages.map(readEntry),
    covers: (declared) => isResolvedBy("uv", declared),
    newerFormat: newerThan(1, lock.at("version").text()),
    memberRequirements: new Map(asked),
  };
}
