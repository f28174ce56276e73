import type { ComparedRelease } from "../types.ts";

/**
 * How a published file stands to the commit. `changed` and `added` are source that differs. `same`, `copied`,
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
  /** How it stands to the commit. */
  readonly status: FileVerdict;
  /** Its counterpart, from the repository's top; `null` if it has none. */
  readonly source: string | null;
  /** For build output: why it is taken for that. */
  readonly reason: string | null;
}

/** A published archive, held against the commit of its release. */
export interface Verification {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The commit that the archive was compared with. */
  readonly release: ComparedRelease;
  /** Whose checksum vouched for the archive; `null` if there was none. */
  readonly checkedBy: string | null;
  /** Whether any file is `changed` or `added`. */
  readonly differs: boolean;
  /** Every file of the archive, by path. */
  readonly files: readonly VerifiedFile[];
  /** The doubts about the comparison, besides those about the release. */
  readonly warnings: readonly string[];
}
