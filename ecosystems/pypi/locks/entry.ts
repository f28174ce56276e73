import type { Checksum } from "../../../plugin.ts";
import type { Declared } from "../manifests/declared.ts";
import type { Place } from "../sources.ts";

/** An edge to another locked package. `version` says which one, if the lockfile has several of that name. */
export interface LockedDependency {
  readonly name: string;
  readonly range?: string | null;
  readonly version?: string;
}

export interface LockEntry {
  readonly name: string;
  readonly version: string | null;
  readonly place?: Place;
  readonly checksums: readonly Checksum[];
  readonly dependencies: readonly LockedDependency[];
  /** Whether the lockfile marks it as needed only for development. */
  readonly isDev?: boolean;
}

/** The content of a lockfile of any format. */
export interface LockContent {
  readonly entries: readonly LockEntry[];
  /** Whether an up-to-date lockfile would contain this requirement. */
  covers(declared: Declared): boolean;
  /** The format's version, if it is newer than any known. */
  readonly newerFormat?: string;
  /** If the lockfile has no edges, the command that shows them. */
  readonly treeCommand?: string;
  /** The requirements of each member when the lockfile was written, by the member's name. */
  readonly memberRequirements?: ReadonlyMap<string, readonly LockedDependency[]>;
}

export interface Lock extends LockContent {
  readonly file: string;
  /** The command that updates it. */
  readonly command: string;
  readonly byName: ReadonlyMap<string, readonly LockEntry[]>;
}

export function makeLock(file: string, command: string, content: LockContent): Lock {
  return { ...content, file, command, byName: Map.groupBy(content.entries, (entry) => entry.name) };
}
