import type { MatchLabel } from "../../model/mod.ts";
import { type InstalledProof, isCurrent, type StoredProofs } from "../../store/mod.ts";
import type { LocatedRelease } from "../locate/locate.ts";
import type { Run } from "../run.ts";

// Most releases have nothing new to compare. This module tells so without loading the comparison or running git.

/** A commit that names have led to. */
export interface Subject {
  readonly commit: string;
  readonly directory: string;
  readonly label: MatchLabel | null;
  readonly warnings: readonly string[];
}

/** Whether names gave less than a tag. */
export function isWeak({ label }: Pick<Subject, "label">): boolean {
  return label === "inferred" || label === "approximate";
}

/** Whether the archive is still to be tried. After a failure `path` does not wait for the registry again. */
export function lacksPublishedProof({ session, purpose }: Run, { published, isUnfinished }: StoredProofs): boolean {
  return !session.offline && (published === undefined || isUnfinished === true && purpose === "add");
}

/** Whether the archive is worth a download. `own` is the comparison with this project's copy. */
export function needsArchive(
  { purpose, options }: Run,
  { stored }: LocatedRelease,
  subject: Subject,
  own: InstalledProof | undefined,
  { installed = [] }: StoredProofs,
): boolean {
  if (own?.proof) return own.proof.status === "differs";
  // `path` asks no one about a stored release, unless the installed copy disagrees with it.
  if (!isWeak(subject) || purpose === "path" && stored && !options.refresh) return false;
  return !installed.some((each) => each.proof?.status === "identical" && isCurrent(each));
}

/** Whether there may be evidence about a commit that is not among its `known` proofs. Without a commit there may be. */
export function hasNewEvidence(
  run: Run,
  release: LocatedRelease,
  subject: Subject | undefined,
  known: StoredProofs = {},
): boolean {
  const { id, stored } = release;
  const local = run.local.of(id);
  const own = local.findOwn(known.installed);
  if (!subject || local.copy && !own || local.checksum && local.checksum.value !== known.checksum) return true;
  const mayBeAtHand = run.origins.hasReadArchive(id) || stored?.entry.kind === "archive";
  return lacksPublishedProof(run, known) && (needsArchive(run, release, subject, own, known) || mayBeAtHand);
}
