import { join } from "node:path";
import type { MatchLabel } from "../model/match.ts";
import { byText } from "../util/text.ts";
import type { ReleaseRecord } from "./records.ts";
import { describeMovedTag } from "./releases.ts";

/** A release in a worktree or an archive. */
export interface StoredPackage {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The version; `null` if only a commit pins it. */
  readonly version: string | null;
  /** The match label: how certain it is that `commit`, or the archive, is the release. */
  readonly match: MatchLabel;
  /** The package's own folder. */
  readonly path: string;
  /** The release's commit; `null` for an archive. */
  readonly commit: string | null;
  /** The tag or branch that matched, else the commit. */
  readonly ref: string | null;
  /** The warnings about it, which are shown on every run. */
  readonly warnings: readonly string[];
}

/** The records of the entry in `folder`, as the commands report them. */
export function packagesIn(folder: string, records: readonly ReleaseRecord[]): StoredPackage[] {
  return records.map((record): StoredPackage => ({
    ecosystem: record.ecosystem,
    name: record.name,
    version: record.version ?? null,
    match: record.match,
    path: join(folder, record.directory),
    commit: record.commit ?? null,
    ref: record.tag ?? record.branch ?? record.commit ?? null,
    warnings: [...record.warnings, ...record.tagMovedTo ? [describeMovedTag(record)] : []],
  })).sort((a, b) => byText(a.name, b.name));
}

/**
 * A release in a worktree or an archive.
 * @deprecated Use {@linkcode StoredPackage}.
 */
export type HeldPackage = StoredPackage;
