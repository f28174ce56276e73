import type { ComparedRelease } from "../types.ts";

/**
 * How a published file compares with the commit. `changed` and `added` are source that differs. `same`, `copied`,
 * `line-ends` and `substituted` were compared and agree. The rest were not compared.
 */
export type FileVerdict =
  | "changed"
  | "added"
  | "same"
  | "copied"
  | "line-ends"
  | "substituted"
  | "rewritten"
  | "generated"
  | "built"
  | "submodule"
  | "skipped";

/** One file of a published archive. */
export interface VerifiedFile {
  /** Its path in the archive. */
  readonly path: string;
  /** How it compares with the commit. */
  readonly status: FileVerdict;
  /** The commit's file that it corresponds to, relative to the repository's root; `null` if there is none. */
  readonly source: string | null;
  /** For build output: why it counts as that. */
  readonly reason: string | null;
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
  /** Warnings about the comparison. Those about the commit are in `release`. */
  readonly warnings: readonly string[];
}
