import type { Project, Source, VersionScheme } from "../../../plugin.ts";
import type { Declared } from "../manifest.ts";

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
  readonly project: Project;
  readonly semver: VersionScheme;
  /** The specifiers that the project forces on each package. */
  readonly forced: ReadonlyMap<string, readonly string[]>;
}
