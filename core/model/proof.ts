import { count } from "../util/mod.ts";

/** What the release's own files show of a commit. */
export interface Proof {
  /** Whether every source file that was compared is the commit's. */
  readonly status: "identical" | "differs";
  /** What the commit was held against: an installed or cached copy, the published archive, or a lockfile's hash. */
  readonly against: "installed" | "archive" | "checksum";
  /** The number of source files that were compared, those inside source maps included. */
  readonly compared: number;
  /** The files that differ, by their paths as published. A checksum alone names none. */
  readonly differing: readonly string[];
}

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

const AGAINST: Record<Proof["against"], string> = {
  installed: "the installed copy",
  archive: "the published archive",
  checksum: "the lockfile's checksum",
};

/** `identical to the installed copy (86 files)`. */
export function describeProof(proof: Proof | null): string {
  if (!proof) return "none: no source file could be compared";
  const { status, against, compared, differing } = proof;
  const files = count(compared, "file");
  if (status === "identical") return `identical to ${AGAINST[against]} (${files})`;
  return `differs from ${AGAINST[against]} (${differing.length ? `${differing.length} of ` : ""}${files})`;
}
