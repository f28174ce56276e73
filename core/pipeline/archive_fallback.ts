import type { ReleaseRecord } from "../store/mod.ts";
import { asStudyError, StudyError } from "../util/mod.ts";
import { downloadArchive, findArchive, type UnpackedArchive } from "./fetch/archive.ts";
import type { LocatedRelease } from "./locate/locate.ts";
import { NoMatchError } from "./match/match.ts";
import type { Run } from "./run.ts";

/** The published archive, for a release whose commit was not found. */
export interface NewArchive {
  readonly kind: "archive";
  /** Why there is no commit. */
  readonly problem: StudyError;
  /** Downloads the archive into a folder. Its record depends on what the download shows. */
  unpack(folder: string): Promise<UnpackedArchive & { readonly record: ReleaseRecord }>;
}

/** The release is known, but has neither a commit nor a usable archive. */
export interface NoSource {
  readonly kind: "none";
  readonly problem: StudyError;
}

/** Passes the published archive to `use`, or else the reason why there is no source. `problem` is why there is no commit. */
export async function useArchive<T>(
  run: Run,
  release: LocatedRelease,
  problem: StudyError,
  use: (source: NewArchive | NoSource) => Promise<T>,
): Promise<T> {
  try {
    const archive = run.options.noArchive ? undefined : await findArchive(run, release.request, release.id);
    if (archive) {
      const unpack: NewArchive["unpack"] = async (folder) => {
        const unpacked = await downloadArchive(run.session, release.id, archive, folder);
        return { ...unpacked, record: archiveRecord(release, unpacked, problem) };
      };
      return await use({ kind: "archive", problem, unpack });
    }
  } catch (thrown) {
    return use({ kind: "none", problem: withArchiveFailure(problem, asStudyError(thrown), run.session.offline) });
  }
  return use({ kind: "none", problem });
}

function archiveRecord(
  { id, targets }: LocatedRelease,
  unpacked: UnpackedArchive,
  problem: StudyError,
): ReleaseRecord {
  const why = problem.message.replaceAll("\n", "; ");
  return {
    ...id,
    // A later `add` tries this repository again.
    repository: targets.find(({ isGuessed }) => !isGuessed)?.repository.url ?? null,
    commit: null,
    match: "archive",
    directory: "",
    evidence: { ...unpacked.evidence, refused: problem instanceof NoMatchError ? problem.refused : [] },
    warnings: [`this is the published archive, not the repository's source: ${why}`, ...unpacked.warnings],
  };
}

function withArchiveFailure(problem: StudyError, failure: StudyError, isOffline: boolean): StudyError {
  const isMissing = failure.status === 404;
  const lead = isMissing ? "it has no published archive" : "its published archive could not be used";
  const message = `${problem.message}\n${lead}: ${failure.message}`;
  if (problem instanceof NoMatchError) return new NoMatchError(message, problem.hint ?? "", problem.refused);
  const hint = isOffline || isMissing ? problem.hint : failure.hint ?? problem.hint;
  return new StudyError(message, { hint, cause: failure });
}
