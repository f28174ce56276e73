import type { EvidenceKind } from "../api/mod.ts";

/** How sure it is that a folder holds the release, surest first. */
export type MatchLabel = "verified" | "tag" | "inferred" | "approximate" | "archive";

/** A candidate that was tried and not taken. */
export interface Refusal {
  /** What proposed it, such as `the tag v1.2.0`. */
  readonly candidate: string;
  /** Its commit. */
  readonly commit: string;
  /** Why it was refused. */
  readonly reason: string;
}

/** Why a commit or an archive is taken for the release. */
export interface Evidence {
  /** The rung that answered. */
  readonly rung: EvidenceKind | "archive" | "default-branch";
  /** The strategy that proposed the commit. */
  readonly strategy: string | null;
  /** What led to it. */
  readonly reason: string;
  /** What confirmed it: a manifest in the tree, or a checksum. */
  readonly confirmedBy: string | null;
  /** The candidates that were refused on the way. */
  readonly refused: readonly Refusal[];
}

/** A commit that is taken for a release. */
export interface Match {
  readonly commit: string;
  readonly tag?: string;
  readonly branch?: string;
  /** `null` only in a dry run, for a recorded commit whose tree was not read. */
  readonly label: MatchLabel | null;
  readonly directory: string;
  readonly evidence: Evidence;
  /** The doubts to show each time. */
  readonly warnings: readonly string[];
}
