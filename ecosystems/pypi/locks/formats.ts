import type { Checksum, Data } from "../../../plugin.ts";
import type { Declared } from "../manifests/declared.ts";
import { namedIndexes, tableRequirement, variants } from "../manifests/tables.ts";
import { normalizeName } from "../names.ts";
import { parseRequirement } from "../requirement.ts";
import {
  checksumsIn,
  gitSource,
  isPublicHost,
  LOCAL,
  parsePlace,
  pipGitSource,
  type Place,
  PYPI,
  RANK,
  registrySource,
  sourceRank,
  urlFileName,
} from "../sources.ts";
import { pinnedVersion } from "../versions.ts";
import type { LockContent, LockedDependency, LockEntry } from "./entry.ts";

/** Most versions of Pipenv leave these out of the lockfile. */
const NOT_IN_PIPFILE_LOCK = new Set(["pip", "setuptools", "wheel", "distribute", "pkg-resources"]);

/** The format's version, if its major number is above the newest known. */
function newerThan(major: number, version: string | undefined): string | undefined {
  return Number.parseInt(version ?? "") > major ? version : undefined;
}

/** Whether `tool` locks this requirement. A tool reads the standard tables and its own, but no build requirements. */
function isResolvedBy(tool: string, declared: Declared): boolean {
  return declared.category !== "build" && (declared.tool ?? tool) === tool &&
    (declared.manifest.endsWith("pyproject.toml") || declared.category === "runtime");
}

function nameAndVersion(table: Data): { name: string; version?: string } {
  return { name: normalizeName(table.at("name").text() ?? ""), version: table.at("version").text() };
}

/** Keeps the checksums of the sdists and of the best wheel. A release may have hundreds of wheels, and one will do. */
function makeEntry(pkg: Data, place: Place | undefined, all: Checksum[], dependencies: LockedDependency[]): LockEntry {
  const { name, version = null } = nameAndVersion(pkg);
  const rank = ({ file }: Checksum): number => file ? sourceRank(file) : RANK.sdist;
  const [wheel] = all.filter((each) => rank(each) !== RANK.sdist).sort((a, b) => rank(a) - rank(b));
  const checksums = all.filter((each) => rank(each) === RANK.sdist || each === wheel);
  return { name, version, place, checksums, dependencies };
}

function uvPlace(source: Data): Place | undefined {
  // Before its first stable format, uv wrote a source as `<kind>+<address>`.
  const [, oldKind, oldAddress] = /^(\w+)\+(.*)$/.exec(source.string() ?? "") ?? [];
  const address = (kind: string): string | undefined => kind === oldKind ? oldAddress : source.at(kind).text();
  const [registry, git, url] = [address("registry"), address("git"), address("url")];
  if (registry) return registrySource(registry);
  if (url) return parsePlace(url);
  if (!git || git.startsWith("file:")) return source.exists ? LOCAL : undefined;
  const [base, commit] = git.split("#");
  const query = new URLSearchParams(base.split("?")[1]);
  const revision = query.get("rev") ?? query.get("tag") ?? query.get("branch") ?? undefined;
  return gitSource(base.split("?")[0], revision, query.get("subdirectory") ?? undefined, commit);
}

function uvDependencies(list: Data, groups: Data): LockedDependency[] {
  const needs = [list, ...groups.entries().map(([, group]) => group)].flatMap((each) => each.items());
  return needs.map((need) => ({ ...nameAndVersion(need), range: need.at("specifier").text() }));
}

/** Reads uv.lock. */
export function readUvLock(lock: Data): LockContent {
  const memberRequirements = new Map<string, LockedDependency[]>();
  const entries = [...lock.at("package").items(), ...lock.at("distribution").items()].map((pkg) => {
    const metadata = pkg.at("metadata");
    const required = uvDependencies(metadata.at("requires-dist"), metadata.at("requires-dev"));
    if (metadata.exists) memberRequirements.set(nameAndVersion(pkg).name, required);
    const checksums = [pkg.at("sdist"), ...pkg.at("wheels").items()].flatMap((file) =>
      checksumsIn(file.at("hash").text(), urlFileName(file.at("url").text() ?? file.at("filename").text() ?? ""))
    );
    const dependencies = uvDependencies(pkg.at("dependencies"), pkg.at("optional-dependencies"));
    return makeEntry(pkg, uvPlace(pkg.at("source")), checksums, dependencies);
  });
  const newerFormat = newerThan(1, lock.at("version").text());
  return { entries, covers: (declared) => isResolvedBy("uv", declared), newerFormat, memberRequirements };
}

function poetryPlace(source: Data): Place | undefined {
  const text = (key: string): string | undefined => source.at(key).text();
  const [type, url] = [text("type"), text("url")];
  if (!url) return PYPI;
  if (type === "directory" || type === "file") return LOCAL;
  if (type === "git") return gitSource(url, text("reference"), text("subdirectory"), text("resolved_reference"));
  return type === "url" ? parsePlace(url) : registrySource(url);
}

/** Reads poetry.lock, formats 1 and 2. */
export function readPoetryLock(lock: Data): LockContent {
  const [metadata, packages] = [lock.at("metadata"), lock.at("package").items()];
  // Formats before 2.0 keep the checksums in [metadata].
  const listed = [...metadata.at("files").entries(), ...metadata.at("hashes").entries()];
  const filesByName = new Map(listed.map(([name, files]) => [normalizeName(name), files]));
  const entries = packages.map((pkg) => {
    const checksums = (filesByName.get(nameAndVersion(pkg).name) ?? pkg.at("files")).items().flatMap((file) =>
      checksumsIn(file.isTable ? file.at("hash").text() : `sha256:${file.text()}`, file.at("file").text())
    );
    const dependencies = pkg.at("dependencies").entries().flatMap(([name, value]) =>
      variants(value).map((each) => ({ name: normalizeName(name), range: each.at("version").text() ?? each.text() }))
    );
    return makeEntry(pkg, poetryPlace(pkg.at("source")), checksums, dependencies);
  });
  // Poetry locks `dependency-groups` only from 2.2 on, with no change of format, so look for the group itself.
  const groups = new Set(packages.flatMap((pkg) => pkg.at("groups").strings().map(normalizeName)));
  const covers = (declared: Declared): boolean =>
    isResolvedBy("poetry", declared) &&
    (declared.tool === "poetry" || declared.category !== "dev" || groups.has(normalizeName(declared.group ?? "")));
  return { entries, covers, newerFormat: newerThan(2, metadata.at("lock-version").text()) };
}

function pdmPlace(pkg: Data): Place | undefined {
  const text = (key: string): string | undefined => pkg.at(key).text();
  const [git, url] = [text("git"), text("url")];
  if (git) return gitSource(pipGitSource(git).url, text("ref"), text("subdirectory"), text("revision"));
  return url ? parsePlace(url) : pkg.at("path").exists ? LOCAL : undefined;
}

/** Reads pdm.lock. */
export function readPdmLock(lock: Data): LockContent {
  const metadata = lock.at("metadata");
  // Early formats keep the checksums in [metadata.files], under "<name> <version>".
  const listed = new Map(metadata.at("files").entries().map(([key, files]) => [normalizeName(key), files]));
  // A package appears once more for each set of extras that is asked of it.
  const releases = Map.groupBy(lock.at("package").items(), (pkg) => {
    const { name, version = null } = nameAndVersion(pkg);
    return `${name} ${version}`;
  });
  const entries = [...releases].map(([key, copies]) => {
    const checksums = copies.map((pkg) =>
      (listed.get(normalizeName(key)) ?? pkg.at("files")).items().flatMap((file) =>
        checksumsIn(file.at("hash").text(), file.at("file").text() ?? urlFileName(file.at("url").text() ?? ""))
      )
    ).find((found) => found.length > 0);
    const required = copies.flatMap((pkg) => pkg.at("dependencies").strings());
    const dependencies = required.flatMap((text) => parseRequirement(text) ?? []);
    return makeEntry(copies[0], copies.map(pdmPlace).find(Boolean), checksums ?? [], dependencies);
  });
  const groups = new Set(metadata.at("groups").strings().map(normalizeName));
  const covers = (declared: Declared): boolean =>
    isResolvedBy("pdm", declared) && (groups.size === 0 || groups.has(normalizeName(declared.group ?? "default")));
  return { entries, covers, newerFormat: newerThan(4, metadata.at("lock_version").text()) };
}

function pylockPlace(pkg: Data, files: readonly Data[]): Place | undefined {
  const vcs = (key: string): string | undefined => pkg.at("vcs", key).text();
  const url = vcs("url");
  if (url && vcs("type") !== "git") return { kind: "unsupported", system: vcs("type") ?? "" };
  if (url) return gitSource(url, vcs("requested-revision"), vcs("subdirectory"), vcs("commit-id"));
  if (pkg.at("archive").exists) return parsePlace(pkg.at("archive", "url").text() ?? "");
  if (pkg.at("directory").exists || pkg.at("vcs").exists) return LOCAL;
  return registrySource(pkg.at("index").text()) ??
    (files.some((file) => isPublicHost(file.at("url").text() ?? "")) ? PYPI : undefined);
}

/** Reads pylock.toml (PEP 751), in which edges are optional. */
export function readPylock(lock: Data): LockContent {
  let hasEdges = false;
  const entries = lock.at("packages").items().map((pkg) => {
    const files = [pkg.at("sdist"), pkg.at("archive"), ...pkg.at("wheels").items()];
    const checksums = files.flatMap((file) => {
      const name = file.at("name").text() ?? urlFileName(file.at("url").text() ?? file.at("path").text() ?? "");
      return file.at("hashes").entries().flatMap(([algorithm, hex]) => checksumsIn(`${algorithm}:${hex.text()}`, name));
    });
    const [standard, pdm] = [pkg.at("dependencies"), pkg.at("tool", "pdm", "dependencies")];
    hasEdges ||= standard.exists || pdm.exists;
    const required = pdm.strings().flatMap((text) => parseRequirement(text) ?? []);
    return makeEntry(pkg, pylockPlace(pkg, files), checksums, [...standard.items().map(nameAndVersion), ...required]);
  });
  const newerFormat = newerThan(1, lock.at("lock-version").text());
  const treeCommand = hasEdges ? undefined : "uv pip tree";
  return { entries, covers: ({ category }) => category === "runtime", newerFormat, treeCommand };
}

/** Reads Pipfile.lock, which has no edges. */
export function readPipfileLock(lock: Data): LockContent {
  const sources = lock.at("_meta", "sources");
  const indexes = namedIndexes(sources);
  const onlyIndex = sources.items().length === 1 ? registrySource(sources.at(0, "url").text()) : undefined;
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
    covers: ({ name }) => !NOT_IN_PIPFILE_LOCK.has(name),
    newerFormat: newerThan(6, lock.at("_meta", "pipfile-spec").text()),
    treeCommand: "pipenv graph",
  };
}
