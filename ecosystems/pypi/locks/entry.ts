import type { Checksum } from "../../../plugin.ts";
import type { Declared } from "../manifests/declared.ts";
import { type Place, RANK, sourceRank } from "../sources.ts";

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

/** The format's version, if its major number is above the newest known. */
export function newerThan(major: number, version: string | undefined): string | undefined {
  return Number.parseInt(version ?? "") > major ? version : undefined;
}

/** The checksums of the sdists and of the best wheel. A release may have hundreds of wheels, and one is enough. */
export function sourceChecksums(checksums: readonly Checksum[]): Checksum[] {
  const rank = ({ file }: Checksum): number => file ? sourceRank(file) : RANK.sdist;
  const [wheel] = checksums.filter((each) => rank(each) !== RANK.sdist).sort((a, b) => rank(a) - rank(b));
  return checksums.filter((each) => rank(each) === RANK.sdist || each === wheel);
}

/**
 * Whether `tool` locks this requirement. A tool reads the standard tables and its own, and locks no build requirements.
 */
export function isResolvedBy(tool: string, declared: Declared): boolean {
  return declared.category !== "build" && (declared.tool ?? tool) === tool &&
    (declared.manifest.endsWith("pyproject.toml") || declared.category === "runtime");
}
