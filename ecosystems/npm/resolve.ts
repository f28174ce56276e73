import type { Lockfile } from "./lockfile.ts";
import { LOCAL } from "./locks/entry.ts";
import type { Entry, LockContext } from "./locks/types.ts";
import type { Declared } from "./manifest.ts";
import { admits } from "./versions.ts";

/** What a project knows besides its lock. */
export interface MatchContext extends LockContext {
  /** The version of each package of the workspace, under `npm:name` or `jsr:name`. */
  readonly internal: ReadonlyMap<string, string | null>;
}

/** A declaration held against a lock. */
export interface Match {
  readonly declared: Declared;
  readonly lockfile?: Lockfile;
  readonly entry?: Entry;
  /** Whether it is a path or a member of the workspace. */
  readonly isInternal: boolean;
  /** How the lock is out of step with it, if it is. */
  readonly drift?: string;
}

/** Holds declarations against their lock, if they have one. */
export function matchAll(all: readonly Declared[], lockfile: Lockfile | undefined, context: MatchContext): Match[] {
  const matches = all.map((declared) => ({ declared, lockfile, ...matchOne(declared, lockfile, context) }));
  const placeOf = ({ file, key }: Declared): string => `${file}\0${key}`;
  const installed = new Map(
    matches.filter(({ declared, drift, entry }) => declared.category !== "peer" && entry && !drift)
      .map((match) => [placeOf(match.declared), match]),
  );
  return matches.map((match) => {
    const { declared } = match;
    const own = installed.get(placeOf(declared));
    // A name in two sections is installed once, by one of its ranges.
    if (match.drift && own) return { ...match, entry: own.entry, isInternal: own.isInternal, drift: undefined };
    if (declared.category !== "peer" || match.isInternal) return match;
    const atRoot = installed.get(placeOf({ ...declared, file: "package.json" }));
    const entry = [own?.entry, match.entry, atRoot?.entry].find((entry) => entry && fits(declared, entry, context));
    return { ...match, entry, isInternal: entry?.isLocal === true };
  });
}

function matchOne(
  declared: Declared,
  lockfile: Lockfile | undefined,
  context: MatchContext,
): Pick<Match, "entry" | "isInternal" | "drift"> {
  const { specifier, key, category } = declared;
  if (specifier.kind === "local") return { entry: LOCAL, isInternal: true };
  const lock = lockfile?.lock;
  const relative = lockfile?.folder ? { ...declared, folder: "" } : declared;
  let found = lock?.find(relative);
  if (found?.isLocal) return { entry: found, isInternal: true };
  // Deno prefers a member to what it has locked; the others say in the lock which they chose.
  if ((!found || lockfile?.manager === "deno") && isMember(declared, context)) {
    return { entry: LOCAL, isInternal: true };
  }
  if (!lock) return { isInternal: false };
  if (category === "peer" || specifier.kind === "unknown") return { entry: found, isInternal: false };

  const isSound = found !== undefined && (context.overrides.has(key) || fits(declared, found, context));
  // A package that is there only for another's sake is not this declaration's.
  if (!isSound && lock.declaredKeys?.(relative.folder)?.has(key) === false) found = undefined;
  const entry = found ?? lock.nearest?.(relative);
  // An optional package that could not be fetched is left out of some locks.
  const isStale = lock.isStale?.(relative) ?? (entry ? !isSound : category !== "optional");
  const isAnother = entry && !isSound && specifier.kind === "registry" && specifier.name !== entry.name;
  return {
    entry: isAnother ? undefined : entry,
    isInternal: false,
    drift: isStale ? driftOf(declared, entry) : undefined,
  };
}

function driftOf({ key, specifier }: Declared, entry: Entry | undefined): string {
  if (!entry) return `${key} is not locked`;
  const wanted = specifier.kind === "registry" ? specifier.range : "another source";
  return `${key} now asks for ${wanted}, and ${entry.version ?? "a commit"} was locked for something else`;
}

function fits({ specifier }: Declared, entry: Entry, { semver }: MatchContext): boolean {
  if (entry.isLocal) return true;
  if (specifier.kind === "registry") {
    return specifier.name === entry.name && admits(semver, specifier.range, entry.version);
  }
  if (specifier.kind !== "git") return true;
  if (entry.source?.kind !== "git") return entry.source?.kind === "url";
  const [asked, locked] = [specifier.commit ?? "", entry.source.commit ?? ""];
  return asked.startsWith(locked) || locked.startsWith(asked);
}

function isMember({ specifier, key, section, category }: Declared, { internal, semver }: MatchContext): boolean {
  // An alias in package.json always means the registry.
  if (specifier.kind !== "registry" || (section !== "imports" && specifier.name !== key)) return false;
  const version = internal.get(`${specifier.ecosystem ?? "npm"}:${specifier.name}`);
  return version !== undefined && (category === "peer" || admits(semver, specifier.range, version));
}
