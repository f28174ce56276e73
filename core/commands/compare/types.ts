import type { Evidence, MatchLabel, Proof, VerifiedFile } from "../../model/mod.ts";

/** Where to look for releases. Each option is the flag of the same name. */
export interface SourceOptions {
  /** The repository to use, in place of the one that the registry names. */
  readonly repository?: string;
  /** The language folder to use in place of each ecosystem's own. */
  readonly language?: string;
  /** Never fall back on the published archive. */
  readonly noArchive?: boolean;
}

/** Which two releases of a package to compare. */
export interface RangeOptions extends SourceOptions {
  /** The version to start from; by default the spec's, else the project's. */
  readonly from?: string;
  /** The version to end at; by default the newest. */
  readonly to?: string;
  /** Limits the comparison to these git pathspecs, relative to the package's folder. */
  readonly paths?: readonly string[];
}

/** The commit or archive that was used for a release in a comparison. */
export interface ComparedRelease {
  /** The version; `null` if only a commit or a branch pins it. */
  readonly version: string | null;
  /** The repository's address; `null` for a published archive. */
  readonly repository: string | null;
  /** The tag or branch that was matched, else the commit; `null` for a published archive. */
  readonly ref: string | null;
  /** The commit; `null` for a published archive. */
  readonly commit: string | null;
  /** The package's folder in the repository; `""` is the root. */
  readonly directory: string;
  /** How sure it is that this is the release. */
  readonly match: MatchLabel;
  /** The evidence that this is the release. */
  readonly evidence: Evidence;
  /** What the release's own files show of the commit; `null` if no source file could be compared. */
  readonly proof: Proof | null;
  /** The warnings about it. */
  readonly warnings: readonly string[];
}

/** One file that differs between two releases. */
export interface ChangedFile {
  /** Its path from the package's folder. */
  readonly path: string;
  /** Its earlier path, if it was renamed. */
  readonly oldPath: string | null;
  /** What happened to it. */
  readonly status: "added" | "deleted" | "modified" | "renamed";
  /** The lines added; `null` for a binary file. */
  readonly additions: number | null;
  /** The lines deleted; `null` for a binary file. */
  readonly deletions: number | null;
}

/** The size of the change between two releases. */
export interface SourceChange {
  /** The release that it starts from. */
  readonly from: ComparedRelease;
  /** The release that it ends at. */
  readonly to: ComparedRelease;
  /** The files that differ. */
  readonly files: readonly ChangedFile[];
  /** The lines added, over all files. */
  readonly additions: number;
  /** The lines deleted, over all files. */
  readonly deletions: number;
  /** The warnings about the comparison, besides those about each release. */
  readonly warnings: readonly string[];
}

/** The result of comparing a published archive with the commit of its release. */
export interface Verification {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The commit that the archive was compared with. */
  readonly release: ComparedRelease;
  /** The checksum that the archive was checked against, such as `the registry's checksum`; `null` if there was none. */
  readonly checkedBy: string | null;
  /** Whether any file is `changed` or `added`. */
  readonly differs: boolean;
  /** Every file of the archive, by path. */
  readonly files: readonly VerifiedFile[];
  /** The sources inside its source maps that the commit has too, by path. They do not affect `differs`. */
  readonly embedded: readonly VerifiedFile[];
  /** The proof that this archive gives, which leaves out more of what a build may have written than `differs` does. */
  readonly proof: Proof | null;
  /** Warnings about the comparison. Those about the commit are in `release`. */
  readonly warnings: readonly string[];
}
