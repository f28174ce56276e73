import type { Data, Source, VersionScheme } from "../../../plugin.ts";
import { type Declared, SECTIONS } from "../manifest.ts";
import { exactVersion, identify } from "../names.ts";
import { resolvedSource } from "../sources.ts";
import { parseSpecifier } from "../specifier.ts";
import { admits } from "../versions.ts";

/** One locked package's dependency on another. */
export interface Requirement {
  readonly name: string;
  /** The specifier, if the lockfile records it. */
  readonly range?: string;
  readonly target: Entry | undefined;
  readonly peer?: "required" | "optional";
}

/** A package in a lockfile. */
export interface Entry {
  /** Unique within its lockfile. */
  readonly id: string;
  readonly name: string;
  readonly ecosystem?: "jsr";
  readonly version: string | null;
  readonly source?: Source;
  readonly integrity?: string;
  /** Whether it is a workspace member or another path, and so not an external package. */
  readonly isLocal?: boolean;
  /** Its dependencies. They are worked out on demand, as most commands need no graph. */
  requirements(): Requirement[];
}

/** A lockfile of any format. */
export interface Lock {
  /** The format's version, if it is newer than those we know. */
  readonly newerFormat?: string;
  /** Whether the lockfile records which package satisfies each peer range. */
  readonly resolvesPeers?: boolean;
  /** The entry that a declaration is locked to. */
  find(declared: Declared): Entry | undefined;
  /** For a lockfile keyed by range, the likeliest entry for a range that it does not list. */
  nearest?(declared: Declared): Entry | undefined;
  /** The names that a member declared when the lockfile was written, if it records them. */
  declaredKeys?(folder: string): ReadonlySet<string> | undefined;
  /** For a lockfile without `declaredKeys`: the names that are locked as direct dependencies. */
  roots?(): readonly string[];
  /** Whether a declaration changed after locking. `undefined` if the format cannot tell; the range then decides. */
  isStale?(declared: Declared): boolean | undefined;
  entries(): Iterable<Entry>;
}

/** What a lockfile's reader may need besides the file. */
export interface LockContext {
  readonly semver: VersionScheme;
  /** The specifiers that the project forces on each package. */
  readonly overrides: ReadonlyMap<string, readonly string[]>;
}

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
export function createEntry(
  { id, name, version, resolved, integrity, requirements: requirements }: EntryFields,
): Entry {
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
