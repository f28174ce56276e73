import type { Checksum } from "../../../plugin.ts";
import { sourceRank } from "../distributions.ts";
import type { Declared } from "../manifests/declared.ts";
import type { Place } from "../sources.ts";

/** One locked package's need for another. A lock that forks says which `version` meets it. */
export interface Need {
  readonly name: string;
  readonly range?: string | null;
  readonly version?: string;
}

export interface LockEntry {
  readonly name: string;
  readonly version: string | null;
  readonly place?: Place;
  readonly checksums: readonly Checksum[];
  readonly needs: readonly Need[];
  /** Set where the lock says that only development needs it. */
  readonly isDev?: boolean;
}

/** What a lockfile holds, whatever its format. */
export interface LockContent {
  readonly entries: readonly LockEntry[];
  /** Whether the lock ought to hold this requirement, if it is up to date. */
  covers(declared: Declared): boolean;
  /** The format's version, if it is newer than any known. */
  readonly newerFormat?: string;
  /** Set where the lock has no edges: the command that shows them. */
  readonly treeCommand?: string;
  /** What each of the project's own packages asked for when the lock was written, by name. */
  readonly asked?: ReadonlyMap<string, readonly Need[]>;
}

export interface Lock extends LockContent {
  readonly file: string;
  /** The command that writes it anew. */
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

/** The digests of the sdists and the best wheel. A release may have hundreds of wheels, and one is enough to study. */
export function studyChecksums(checksums: readonly Checksum[]): Checksum[] {
  const rank = ({ file }: Checksum): number => file ? sourceRank(file) ?? 9 : 0;
  const wheel = checksums.reduce<Checksum | undefined>(
    (best, each) => rank(each) > 0 && (!best || rank(each) < rank(best)) ? each : best,
    undefined,
  );
  return checksums.filter((each) => rank(each) === 0 || each === wheel);
}

/** Whether `tool` resolves this requirement: it reads the standard tables and its own, and locks no build requirement. */
export function isResolvedBy(tool: string, declared: Declared): boolean {
  return declared.category !== "build" && (declared.tool ?? tool) === tool &&
    (declared.manifest.endsWith("pyproject.toml") || declared.category === "runtime");
}
