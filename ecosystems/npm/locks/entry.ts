import type { Data, VersionScheme } from "../../../plugin.ts";
import { type Declared, SECTIONS } from "../manifest.ts";
import { exactVersion, identify } from "../names.ts";
import { resolvedSource } from "../sources.ts";
import { parseSpecifier } from "../specifier.ts";
import type { Entry, Requirement } from "./types.ts";

const REQUIREMENT_SECTIONS = ["peerDependencies", "requires", "dependencies", "optionalDependencies"];

/** Stands for any workspace member or path. */
export const LOCAL: Entry = { id: "", name: "", version: null, isLocal: true, requirements: () => [] };

/** The fields that every format has for a package. */
interface EntryFields extends Pick<Entry, "id" | "name" | "integrity" | "requirements"> {
  readonly version: string | undefined;
  /** The address that it was fetched from. */
  readonly resolved?: string;
}

/** The entry for an external package; {@linkcode LOCAL} for one that resolves to a path. */
export function createEntry({ id, name, version, resolved, integrity, requirements }: EntryFields): Entry {
  if (resolved && /^(?:file|link|portal|workspace|exec|root|git\+file):/.test(resolved)) return LOCAL;
  const identity = identify(name);
  const common = { id, ...identity, version: exactVersion(version) ?? null, requirements };
  // The address and digest of a JSR package are those of a tarball made for npm clients, not of its source.
  if (identity.ecosystem) return common;
  const source = resolvedSource(resolved, name);
  return { ...common, source, integrity: source?.kind === "git" ? undefined : integrity };
}

/** Parses the dependencies of a record shaped like package.json. A name that is also a dependency is not a peer. */
export function parseRequirements(
  record: Data,
  resolve: (name: string, range: string) => Entry | undefined,
  sections = REQUIREMENT_SECTIONS,
): Requirement[] {
  const requirements = new Map<string, Requirement>();
  const optionalPeers = new Set(record.at("optionalPeers").strings());
  for (const section of sections) {
    for (const [name, value] of record.at(section).entries()) {
      if (value.isTable) continue;
      const range = value.text() ?? "*";
      const isOptional = optionalPeers.has(name) || record.at("peerDependenciesMeta", name, "optional").boolean();
      const peer = section !== "peerDependencies" ? undefined : isOptional ? "optional" : "required";
      requirements.set(name, { name, range, peer, target: resolve(name, range) });
    }
  }
  return [...requirements.values()];
}

/** The names that a lockfile's copy of a manifest declares. */
export function declaredNames(record: Data | undefined): Set<string> | undefined {
  if (!record?.isTable) return undefined;
  return new Set(SECTIONS.flatMap(([section]) => record.at(section).entries().map(([key]) => key)));
}

/** The format's version, if it is above the newest that we know. */
export function newerThan(known: number, version: Data): string | undefined {
  return Math.floor(version.number() ?? 0) > known ? version.text() : undefined;
}

/** True if a git or URL dependency differs from the lockfile's copy of the manifest; else `undefined`. */
export function hasSourceChanged({ key, section, specifier }: Declared, record: Data | undefined): true | undefined {
  const text = record?.at(section, key).text();
  if (!text) return undefined;
  const before = parseSpecifier(key, text);
  if (specifier.kind === "git" && before.kind === "git") return specifier.ref !== before.ref || undefined;
  return specifier.kind === "url" && (before.kind !== "url" || before.url !== specifier.url) || undefined;
}

/** Whether a range allows a version. `*` takes pre-releases too, and a label or an unknown version always passes. */
export function admits(semver: VersionScheme, range: string, version: string | null): boolean {
  return version === null || range === "*" || range === version || semver.satisfies(version, range) !== false;
}

/** The highest of the entries that the range allows. */
export function highestIn(range: string, entries: readonly Entry[], semver: VersionScheme): Entry | undefined {
  return entries.filter(({ version }) => version !== null && admits(semver, range, version))
    .sort((a, b) => semver.compare(b.version ?? "", a.version ?? ""))[0];
}

/** Caches a function's result for each key. */
export function memoize<T>(work: (key: string) => T): (key: string) => T {
  const results = new Map<string, T>();
  return (key) => results.getOrInsertComputed(key, work);
}
