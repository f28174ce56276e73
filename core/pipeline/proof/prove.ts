import { type CommitRecord, readRecordFile, releaseKey, saveRecord, worktreeRecordFile } from "../../store/mod.ts";
import { asStudyError, debug } from "../../util/mod.ts";
import type { LocatedRelease } from "../locate/locate.ts";
import type { ContentCheck } from "../match/match.ts";
import type { StoredCommit } from "../resolve.ts";
import type { Run } from "../run.ts";
import { hasNewEvidence } from "./needs.ts";

// The two ways in: a release that is being matched, and one that is stored. Its source is of use without a proof, so
// whatever fails here becomes a warning.

/** The last step of matching a release. */
export function contentCheck(run: Run, release: LocatedRelease): ContentCheck {
  return async (context, named) => {
    const { repo, refs, release: { pin, isGuessed } } = context;
    // A pinned commit is the code that runs. A guessed repository is not worth its history unless a manifest confirms it.
    const maySearch = !pin && !(isGuessed && !named) && !run.session.offline;
    const [someCommit = named?.commit] = refs.branches.size ? refs.branches.values() : refs.tags.values();
    if (!repo || !someCommit || !named && !maySearch || !hasNewEvidence(run, release, named)) return undefined;

    const [{ Prover }, { matchByContent, proveMatch }] = await Promise.all([
      import("./prover.ts"),
      import("../match/content.ts"),
    ]);
    using prover = new Prover(run, release, repo.clone, someCommit);
    const fail = (error: unknown): undefined => noteFailure(run, release, error);
    const proven = named && await proveMatch(context, prover, named).catch(fail);
    if (named && !proven?.isInDoubt || !maySearch) return proven;
    return await matchByContent(context, prover, proven).catch(fail) ?? proven;
  };
}

/** Compares a stored commit with whatever evidence is new, and saves the result. `--refresh` compares all of it again. */
export async function updateProofs(
  run: Run,
  release: LocatedRelease,
  { record, entry, withClone }: StoredCommit,
): Promise<{ record: CommitRecord; isInDoubt?: boolean }> {
  const subject = { ...record, label: record.match };
  const known = run.options.refresh ? { ...record.proofs, installed: [], checksum: undefined } : record.proofs;
  if (!hasNewEvidence(run, release, subject, known)) return { record };
  try {
    const { Prover } = await import("./prover.ts");
    return await withClone(async (clone) => {
      if (!await clone.ensureCommit(record.commit, record.tag)) return { record };
      using prover = new Prover(run, release, clone, record.commit);
      const { proofs, isInDoubt } = await prover.assess(subject, known);
      // Another run may have changed or removed the record while this one waited for the lock.
      const file = worktreeRecordFile(entry.admin);
      const current = readRecordFile(file).releases.find((each) => releaseKey(each) === releaseKey(record));
      if (current?.commit === record.commit) saveRecord(file, { ...current, proofs });
      return { record: { ...record, proofs }, isInDoubt };
    });
  } catch (error) {
    noteFailure(run, release, error);
    return { record };
  }
}

export function noteFailure(run: Run, { id }: LocatedRelease, thrown: unknown): undefined {
  run.session.signal.throwIfAborted();
  debug(`comparing the files of ${id.name}`, thrown);
  run.local.of(id).failures.push(`its files could not be compared with the commit: ${asStudyError(thrown).message}`);
}
