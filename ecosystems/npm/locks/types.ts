import type { Source, VersionScheme } from "../../../plugin.ts";
import type { Declared } from "../manifest.ts";

/** One locked package's need for another. */
export interface Need {
  readonly name: string;
  /** The specifier, where the lock keeps it. */
  readonly range?: string;
  readonly target: Entry | undefined;
  readonly peer?: "required" | "optional";
}

/** A package in a lock. */
export interface Entry {
  /** Unique within its lock. */
  readonly id: string;
  readonly name: string;
  readonly ecosystem?: "jsr";
  readonly version: string | null;
  readonly source?: Source;
  readonly integrity?: string;
  /** Whether it is a workspace member or another path, and so no external package. */
  readonly isLocal?: boolean;
  /** Worked out on demand, as most commands need no graph. */
  needs(): Need[];
}

/** A lockfile of any format. */
export interface Lock {
  /** The format's version, if it is newer than those we know. */
  readonly newerFormat?: string;
  /** Whether the lock says which package meets each peer range. */
  readonly placesPeers?: boolean;
  /** The package that the lock gives to a declaration. */
  find(declared: Declared): Entry | undefined;
  /** For a lock keyed by range, the likeliest package for a range that it does not list. */
  nearest?(declared: Declared): Entry | undefined;
  /** The keys that the lock believes a member declares, if it keeps them. */
  declaredKeys?(folder: string): ReadonlySet<string> | undefined;
  /** For a lock without such keys, the names that it holds for no other package's sake. */
  roots?(): readonly string[];
  /** The format's own verdict on whether a declaration changed after locking; `undefined` leaves it to the range. */
  isStale?(declared: Declared): boolean | undefined;
  entries(): Iterable<Entry>;
}

/** What a lock's reader may need besides the file. */
export interface LockContext {
  readonly semver: VersionScheme;
  /** The specifiers that the project forces on each package. */
  readonly overrides: ReadonlyMap<string, readonly string[]>;
}
