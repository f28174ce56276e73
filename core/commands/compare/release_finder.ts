import { dirname } from "node:path";
import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { RemoteError } from "../../io/git/failure.ts";
import { parseUserRepository } from "../../io/git_url/address.ts";
import type { Match } from "../../model/match.ts";
import type { LocatedRelease, PackageRequest } from "../../model/release.ts";
import type { Clone } from "../../pipeline/fetch/clone.ts";
import { Clones } from "../../pipeline/fetch/clones.ts";
import { Locator } from "../../pipeline/locate/locate.ts";
import { matchRelease, NoMatchError } from "../../pipeline/match/match.ts";
import { type Planning, prepareStep, type Step } from "../../pipeline/plan.ts";
import { ScanCache } from "../../pipeline/scan/snapshot.ts";
import { readStore, type StoreContents } from "../../store/contents.ts";
import { movedTagWarning, type StoredRelease, StoredReleases } from "../../store/releases.ts";
import { StudyError, UsageError } from "../../util/errors.ts";
import { isFolderName } from "../../util/folder_names.ts";
import type { ComparedRelease, SourceOptions } from "./types.ts";

/** A release whose commit is in a clone. */
export interface InClone {
  readonly step: Step;
  readonly repository: Repository;
  /** The clone's folder. */
  readonly folder: string;
  readonly release: ComparedRelease & { readonly commit: string };
  readonly problem?: undefined;
}

/** A release, with its commit or the reason that it has none. */
export type Found = InClone | { readonly step: Step; readonly problem: StudyError };

/** Finds releases' commits as `add` does, but makes no worktree and fetches no file that it does not read. */
export class ReleaseFinder {
  readonly project: ScanCache;
  readonly clones: Clones;
  readonly #planning: Planning;
  readonly #shelf: StoreContents;

  constructor(readonly session: Session, readonly options: SourceOptions, depth: "shallow" | "history" = "shallow") {
    const { repository, language, noArchive } = options;
    if (language !== undefined && !isFolderName(language)) {
      throw new UsageError(`\`${language}\` cannot be a language folder`, { hint: "give one name, as in `--lang js`" });
    }
    this.project = new ScanCache(session);
    this.clones = new Clones(session);
    this.#shelf = readStore(session.root);
    this.#planning = {
      session,
      choices: { repository, language, noArchive, depth },
      holdings: new StoredReleases(this.#shelf),
      locator: new Locator(session, { repository }),
    };
  }

  /** Throws only if the release itself is unknown, or this machine is at fault. */
  async find(wanted: PackageRequest): Promise<Found> {
    const step = await prepareStep(this.#planning, wanted);
    const { held, located, failure } = step;
    if (failure) throw failure;
    this.#planning.locator.save();
    let problem = located?.problem;
    if (held?.clone) return this.#recorded(step, held, held.clone.folder);
    for (const sought of located?.places ?? []) {
      try {
        return await this.#open(sought.repository, step.parent, undefined, (clone) => matchIn(clone, sought, step));
      } catch (error) {
        if (!(error instanceof NoMatchError || error instanceof RemoteError)) throw error;
        if (!sought.isGuessed) problem = error;
      }
    }
    const hint = "name the repository with `--repo <url>`";
    return { step, problem: problem ?? new StudyError(`no repository is known for ${wanted.name}`, { hint }) };
  }

  /** Works with the clone that a release was found in. */
  inClone<T>({ repository, folder }: InClone, work: (clone: Clone) => Promise<T>): Promise<T> {
    return this.#open(repository, dirname(folder), folder, work);
  }

  #recorded(step: Step, { record, clone }: StoredRelease, folder: string): Promise<InClone> {
    const recorded = parseUserRepository(record.repository ?? "", "");
    const remotes = [...clone?.remotes.values() ?? []];
    const repository = remotes.find(({ id }) => id === recorded?.id) ?? remotes[0];
    const hint = "run `study-deps prune`, then this again";
    if (!repository) throw new StudyError(`${folder} has no remote any more`, { hint });
    return this.#open(repository, dirname(folder), folder, async (opened) => {
      const commit = await opened.ensureCommit(record.commit ?? "", record.tag);
      if (!commit) throw new StudyError(`${folder} no longer has the commit ${record.commit}`, { hint });
      const warnings = [...record.warnings, ...record.tagMovedTo ? [movedTagWarning(record)] : []];
      return foundIn(opened, step, { ...record, commit, label: record.match, warnings });
    });
  }

  /** A clone in another language folder serves as well, unless the user chose the folder. */
  #open<T>(
    repository: Repository,
    parent: string,
    known: string | undefined,
    work: (clone: Clone) => Promise<T>,
  ): Promise<T> {
    const { depth, language } = this.#planning.choices;
    const kin = this.#shelf.clones.filter(({ remotes }) =>
      [...remotes.values()].some(({ id }) => id === repository.id)
    );
    const folder = known ??
      (kin.find((each) => dirname(each.folder) === parent) ?? (language ? undefined : kin[0]))?.folder;
    const request = { parent: folder ? dirname(folder) : parent, folder, depth, fewFiles: true };
    return this.clones.use(repository, request, work);
  }
}

async function matchIn(clone: Clone, sought: LocatedRelease, step: Step): Promise<InClone> {
  const refs = await clone.refs();
  let match: Match;
  try {
    match = await matchRelease(clone.session, sought, refs, { clone });
  } catch (error) {
    if (!(error instanceof NoMatchError)) throw error;
    if (!sought.isGuessed) await clone.moveIntoPlace();
    const hint = "try a neighbouring version, or name the repository with `--repo`";
    throw refs.stale ?? new NoMatchError(error.message, hint, error.refused);
  }
  // The clone's old refs cannot show that there is no better tag.
  if (refs.stale && match.evidence.rung === "branch") throw refs.stale;
  await clone.moveIntoPlace();
  const guessed = sought.isGuessed ? [`${sought.repository.url} was found by search, not in its metadata`] : [];
  return foundIn(clone, step, { ...match, warnings: [...match.warnings, ...guessed] });
}

function foundIn({ folder, remote: { repository } }: Clone, step: Step, match: Match): InClone {
  const { commit, tag, branch, directory, label, evidence, warnings } = match;
  const release = {
    version: step.identity.version,
    repository: repository.url,
    ref: tag ?? branch ?? commit,
    commit,
    directory,
    match: label ?? "approximate",
    evidence,
    warnings: step.guess ? [step.guess, ...warnings] : warnings,
  };
  return { step, repository, folder, release };
}
