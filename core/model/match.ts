import type { EvidenceKind } from "../api/mod.ts";

/** How certain it is that a folder has the release's source, most certain first. */
export type MatchLabel = "verified" | "tag" | "inferred" | "approximate" | "archive";

/** A candidate commit that was rejected. */
export interface Refusal {
  /** Where it came from, such as `the tag v1.2.0`. */
  readonly candidate: string;
  /** Its commit. */
  readonly commit: string;
  /** Why it was rejected. */
  readonly reason: string;
}

/** Why a commit or a published archive was accepted as the release. */
export interface Evidence {
  /** The kind of evidence. */
  readonly rung: EvidenceKind | "archive" | "default-branch";
  /** The strategy that proposed the commit. */
  readonly strategy: string | null;
  /** Where it came from, such as `the tag v1.2.0`. */
  readonly reason: string;
  /** What confirmed it: a manifest in the tree, or a checksum. */
  readonly confirmedBy: string | null;
  /** The candidates that were rejected before it. */
  readonly refused: readonly Refusal[];
}

/** The commit that was accepted as a release. */
export interface Match {
  readonly commit: string;
  readonly tag?: string;
  readonly branch?: string;
  /** `null` only in a dry run, for a recorded commit whose tree was not read. */
  readonly label: MatchLabel | null;
  readonly directory: string;
  readonly evidence: Evidence;
  /** Stored with the release, and shown whenever it is used. */
  readonly warnings: readonly string[];
}
