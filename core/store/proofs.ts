import { fingerprintPaths, isInTreeFolder } from "../io/mod.ts";
import type { MatchLabel, Proof } from "../model/mod.ts";
import { countWithExamples } from "../util/mod.ts";
import type { FileChange } from "./changes/folder.ts";
import type { ReleaseRecord } from "./records.ts";

/** What comparisons have shown of a record's commit. The record's own label and warnings are those of its names alone. */
export interface StoredProofs {
  /** Against the archive or a lock's hash, which do not change. `null` if the archive was sought and gave no proof. */
  readonly published?: Proof | null;
  /** Set if the archive could not be downloaded, so that `add` tries again. */
  readonly isUnfinished?: boolean;
  /** The lock's hash that the commit was last held against. */
  readonly checksum?: string;
  /** Newest first. Projects share a worktree, and each has a copy of its own. */
  readonly installed?: readonly InstalledProof[];
}

/** A comparison with one installed copy. It holds while the files that it rests on are untouched. */
export interface InstalledProof {
  /** The copy's folder, or its cached archive. */
  readonly location: string;
  readonly proof: Proof | null;
  /** The files that were compared and their folders, from `location`, with a NUL between them. */
  readonly watched: string;
  readonly fingerprint: string;
}

/** A record as it is reported, once its proofs are taken into account. */
export interface ProvenRecord {
  readonly match: MatchLabel;
  readonly proof: Proof | null;
  readonly warnings: readonly string[];
  /** The installed copies on which this depends. */
  readonly restsOn: readonly InstalledProof[];
}

/** The stored warnings that are not about how the commit was found, and so outlast a proof. */
const LASTING_WARNING = /^(?:upstream has moved the tag|the clone has another tag|the config file's override) /;

export function isCurrent({ location, watched, fingerprint }: InstalledProof): boolean {
  return fingerprintPaths(location, watched) === fingerprint;
}

/** The label and warnings by the published files alone. It reads nothing from the disk. */
export function withPublishedProof(record: ReleaseRecord): ProvenRecord {
  return combine(record, undefined, undefined);
}

/**
 * The label, proof and warnings for a user of the copy `own`. Another project's copy may prove the commit, but its
 * edits are not this project's concern.
 */
export function withProofs(record: ReleaseRecord, own: InstalledProof | undefined): ProvenRecord {
  const { published, installed = [] } = record.proofs ?? {};
  const proves = ({ proof }: InstalledProof): boolean => proof?.status === "identical";
  if (published || own && proves(own)) return combine(record, own, own);
  return combine(record, own, installed.find((each) => proves(each) && isCurrent(each)));
}

/** {@linkcode withProofs} outside any project, where an edited copy matters whoever's it is. */
export function withAllProofs(record: ReleaseRecord): ProvenRecord {
  const edited = record.proofs?.installed?.find((each) => each.proof?.status === "differs" && isCurrent(each));
  return withProofs(record, edited);
}

/** Whether a commit's proof also holds for its worktree. It is not `identical` once the package's files are edited. */
export function provesFolder(
  proof: Proof | null,
  { directory }: ReleaseRecord,
  changes: readonly FileChange[] = [],
): boolean {
  const isEdit = ({ kind, path }: FileChange): boolean =>
    (kind === "edited" || kind === "deleted") && isInTreeFolder(path, directory);
  return proof?.status !== "identical" || !changes.some(isEdit);
}

function combine(record: ReleaseRecord, own?: InstalledProof, proving?: InstalledProof): ProvenRecord {
  const published = record.proofs?.published ?? null;
  const ofCommit = published ?? proving?.proof ?? null;
  const isProven = ofCommit?.status === "identical";
  const warnings = record.warnings.filter((warning) => !isProven || LASTING_WARNING.test(warning));
  if (published?.status === "differs") warnings.unshift(describePublished(published));
  const edited = own?.proof?.status === "differs" && !hasSameFiles(own.proof, published) ? own.proof : undefined;
  if (edited) {
    const cause = isProven ? "; the commit itself is the release" : "";
    warnings.unshift(`the installed copy at ${own?.location} differs from this commit in ${listFiles(edited)}${cause}`);
  }
  return {
    match: isProven ? "verified" : published && record.match === "verified" ? "tag" : record.match,
    proof: edited ?? ofCommit,
    warnings,
    restsOn: [...new Set([own, proving])].filter((each) => each !== undefined),
  };
}

function describePublished(proof: Proof): string {
  const files = proof.differing.length ? ` in ${listFiles(proof)}` : "";
  return proof.against === "checksum"
    ? `this commit does not have the lockfile's checksum, so it differs from the code that you run${files}; ` +
      "its tag may have been moved"
    : `the published code differs from this commit${files}; \`study-deps verify\` compares every file`;
}

function listFiles({ differing }: Proof): string {
  return countWithExamples(differing, "file").join();
}

function hasSameFiles(a: Proof, b: Proof | null): boolean {
  return a.differing.join("\0") === b?.differing.join("\0");
}

/** A record is the user's to edit or damage, so proofs of another shape are left out and worked out again. */
export function validProofs(proofs: StoredProofs | undefined): StoredProofs | undefined {
  const isProof = (proof: Proof | null | undefined): boolean =>
    !proof || ["identical", "differs"].includes(proof.status) && Array.isArray(proof.differing);
  const isInstalled = (each: InstalledProof | null): boolean =>
    typeof each?.location === "string" && typeof each.watched === "string" && isProof(each.proof);
  const { published, installed = [] } = proofs ?? {};
  return isProof(published) && Array.isArray(installed) && installed.every(isInstalled)
    ? proofs ?? undefined
    : undefined;
}
