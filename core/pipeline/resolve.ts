import { dirname } from "node:path";
import type { Repository } from "../api/mod.ts";
import { FilesNotServed, type Refs, RemoteError } from "../io/mod.ts";
import type { Match, MatchTarget } from "../model/mod.ts";
import {
  type CommitRecord,
  findStoredRemote,
  type StoredArchive,
  type StoredRelease,
  type StoredWorktree,
  withPublishedProof,
} from "../store/mod.ts";
import { debug, StudyError } from "../util/mod.ts";
import { type NewArchive, type NoSource, useArchive } from "./archive_fallback.ts";
import type { Clone, CloneRequest, UpstreamRefs } from "./fetch/clone.ts";
import { finishClone } from "./fetch/finish.ts";
import { checkForMovedTag, recordMovedTags } from "./fetch/moved_tags.ts";
import { addUnconfirmedTags, doubtUnconfirmedTag } from "./fetch/unconfirmed_tags.ts";
import type { LocatedRelease } from "./locate/locate.ts";
import type { ProvenMatch } from "./match/content.ts";
import { matchRelease, NoMatchError } from "./match/match.ts";
import { isWeak } from "./proof/needs.ts";
import { contentCheck, noteFailure, updateProofs } from "./proof/prove.ts";
import type { Run } from "./run.ts";

/** The source of a release. The evidence and the warnings are in its record, which is what gets stored. */
export type ResolvedSource = MatchedCommit | StoredCommit | NewArchive | StoredArchiveSource | NoSource;

interface Commit {
  readonly record: CommitRecord;
  /** Runs `work` on the commit's clone, under its lock. */
  withClone<T>(work: (clone: Clone) => Promise<T>): Promise<T>;
}

/** A commit that was matched in this run. */
export interface MatchedCommit extends Commit {
  readonly kind: "commit";
  readonly target: MatchTarget;
  readonly match: Match;
  readonly refs: Refs;
}

/** A commit that an earlier run matched, and made a worktree for. */
export interface StoredCommit extends Commit {
  readonly kind: "stored-commit";
  readonly entry: StoredWorktree;
}

/** A published archive that an earlier run unpacked. */
interface StoredArchiveSource extends StoredRelease {
  readonly kind: "stored-archive";
  readonly entry: StoredArchive;
}

const PRUNE_HINT = "run `study-deps prune`, then this again";

/**
 * Finds a release's source and passes it to `use`. The order is: a commit in one of its repositories, what the study
 * folder already has, the published archive. If `use` cannot fetch the files of a commit or an archive, it is called
 * again with the next source. A fault on this machine, or a release that could not be located, throws.
 *
 * For a matched commit, `use` runs while the clone's lock is still held, so that a checkout follows its fetch at once.
 * With `dryRun` nothing is fetched or written: commits are matched by the names of refs alone.
 */
export async function resolve<T>(
  run: Run,
  release: LocatedRelease,
  use: (source: ResolvedSource) => Promise<T>,
  { dryRun = false } = {},
): Promise<T> {
  if (release.error) throw release.error;
  await run.local.find(release);
  let problem = release.noRepository;
  for (const target of release.targets) {
    try {
      if (dryRun) return await use(await matchByRefNames(run, release, target));
      return await run.clones.use(
        target.repository,
        cloneRequest(run, release, target),
        async (clone) => use(await fetchAndMatch(run, release, target, clone)),
      );
    } catch (error) {
      if (!(error instanceof NoMatchError || error instanceof RemoteError)) throw error;
      // A real run would go on to search the history, so a dry run cannot say that the archive would be used.
      if (dryRun && error instanceof NoMatchError && !target.pin) throw error;
      if (target.isGuessed) debug(`trying ${target.repository.url}, which a search found`, error);
      else problem = error;
    }
  }
  if (release.stored) {
    if (problem) debug(`looking for a better source than ${release.stored.entry.folder}`, problem);
    const source = storedSource(run, release.stored);
    return use(source.kind === "stored-commit" && !dryRun ? await proveStored(run, release, source) : source);
  }
  return useArchive(run, release, problem ?? new StudyError(`no repository is known for ${release.id.name}`), use);
}

/** Lists upstream's refs. If upstream answers, it also records moved tags and deepens a shallow clone for matching. */
export async function fetchRefs(run: Run, clone: Clone): Promise<UpstreamRefs> {
  const refs = await clone.listRefs();
  if (refs.stale || !clone.existed) return refs;
  recordMovedTags(clone, refs);
  if (run.options.depth !== "shallow" && !clone.state.hasHistory) await keepClone(run, clone);
  return refs;
}

/** Fetches a stored release's commit again if its clone has lost it, and returns its full id. */
export async function ensureStoredCommit(clone: Clone, { commit, tag }: CommitRecord): Promise<string> {
  const id = await clone.ensureCommit(commit, tag);
  if (id) return id;
  throw new StudyError(`${clone.folder} no longer has the commit ${commit}`, { hint: PRUNE_HINT });
}

async function fetchAndMatch(
  run: Run,
  release: LocatedRelease,
  target: MatchTarget,
  clone: Clone,
): Promise<MatchedCommit> {
  const refs = await fetchRefs(run, clone);
  const willCheckOutAll = !readsFewFiles(run) && !target.isGuessed;
  const expect = willCheckOutAll ? (commit: string) => prefetchFiles(run, clone, refs, commit) : undefined;
  let match: Match & Partial<ProvenMatch>;
  try {
    match = await matchRelease(run.session, target, refs, { clone, expect, checkContent: contentCheck(run, release) });
    // Upstream may have gained a tag since it was last seen, so stale refs never give an approximate match.
    if (refs.stale && match.label === "approximate") throw refs.stale;
  } catch (error) {
    if (!(error instanceof NoMatchError || refs.stale && error instanceof RemoteError)) throw error;
    // The clone will serve other versions, unless the repository was only a guess.
    if (error instanceof NoMatchError && !target.isGuessed && clone.isMade) await keepClone(run, clone);
    if (!refs.stale) throw error;
    match = await matchUnconfirmedTag(run, target, clone, refs, refs.stale);
  }
  const movedTag = clone.existed ? await checkForMovedTag(run.session.git, clone, match) : undefined;
  await keepClone(run, clone);
  const again = { ...cloneRequest(run, release, target), folder: clone.folder, depth: run.options.depth };
  return {
    ...describeMatch(release, target, match, refs, movedTag),
    withClone: (work) => clone.isOpen ? work(clone) : run.clones.use(target.repository, again, work),
  };
}

/** Brings a stored release's proof up to date. If its files then show that it is another commit, that is the source. */
async function proveStored(run: Run, release: LocatedRelease, source: StoredCommit): Promise<ResolvedSource> {
  const { record, isInDoubt } = await updateProofs(run, release, source);
  const stored = { ...source, record };
  // Only the published files may replace a stored commit, as other projects use it too.
  if (!isInDoubt || !record.proofs?.published || record.pin || run.session.offline) return stored;
  const { ecosystem, name, version, directory } = record;
  const better = await source.withClone((clone) => {
    const { repository } = clone.remote;
    const target = { ecosystem: run.session.ecosystem(ecosystem), name, version, repository, origin: { directory } };
    return fetchAndMatch(run, release, target, clone);
  }).catch((error) =>
    error instanceof NoMatchError ? debug(`matching ${name} again`, error) : noteFailure(run, release, error)
  );
  const isBetter = better && better.record.commit !== record.commit &&
    withPublishedProof(better.record).proof?.status === "identical";
  return isBetter ? better : stored;
}

/** The last resort when upstream is `unreachable`: a tag in the clone that upstream was not seen to have. */
async function matchUnconfirmedTag(
  { session }: Run,
  target: MatchTarget,
  clone: Clone,
  seen: Refs,
  unreachable: RemoteError,
): Promise<Match> {
  const refs = await addUnconfirmedTags(clone, seen);
  const match = refs && await matchRelease(session, target, refs, { clone }).catch((error) => {
    if (!(error instanceof NoMatchError || error instanceof RemoteError)) throw error;
    debug(`matching ${target.name} with the clone's own tags`, error);
    return undefined;
  });
  if (!match?.tag || seen.tags.has(match.tag)) throw unreachable;
  return doubtUnconfirmedTag(clone, match, unreachable);
}

async function matchByRefNames(run: Run, release: LocatedRelease, target: MatchTarget): Promise<MatchedCommit> {
  const { refs, clone } = await run.clones.listRefs(target.repository, release.languageFolder);
  const match = await matchRelease(run.session, target, refs);
  return {
    ...describeMatch(release, target, match, refs, clone && await checkForMovedTag(run.session.git, clone, match)),
    withClone: (work) => run.clones.use(target.repository, cloneRequest(run, release, target), work),
  };
}

/** Builds the record of a match. All warnings about a commit are gathered here, so every command gives the same ones. */
function describeMatch(
  { id }: LocatedRelease,
  target: MatchTarget,
  match: Match & Partial<ProvenMatch>,
  refs: Refs,
  movedTag: string | undefined,
): Omit<MatchedCommit, "withClone"> {
  const { commit, tag, branch, directory, evidence, proofs } = match;
  const label = match.label ?? "approximate";
  const missedMetadata = isWeak(match) && target.origin.incomplete
    ? "part of the registry's metadata could not be fetched, and may name the exact commit; `--refresh` asks again"
    : undefined;
  const warnings = [...match.warnings, movedTag, target.repositoryWarning, target.origin.warning, missedMetadata]
    .filter((warning) => warning !== undefined);
  const repository = target.repository.url;
  const record = { ...id, repository, commit, tag, branch, directory, evidence, warnings, proofs, match: label };
  return { kind: "commit", record, target, match, refs };
}

/** Fetches a candidate's files in the same request as its manifests, and the default branch's if it is not checked out. */
async function prefetchFiles(run: Run, clone: Clone, { head }: Refs, commit: string): Promise<void> {
  const willCheckOutHead = run.options.depth !== "shallow" && !clone.state.isCheckedOut;
  try {
    await clone.ensureFiles(head && willCheckOutHead ? [commit, head.commit] : [commit]);
  } catch (error) {
    // This only saves a request. If the release needs a file that the host lacks, the checkout reports that.
    if (!(error instanceof FilesNotServed)) throw error;
    debug(`prefetching the files of ${commit}`, error);
  }
}

/** Moves a new clone into the study folder. For a checkout, it is first brought to the depth that was asked for. */
function keepClone(run: Run, clone: Clone): Promise<void> {
  return run.purpose === "compare" ? clone.moveIntoPlace() : finishClone(clone, run.options.depth);
}

function readsFewFiles({ purpose, options }: Run): boolean {
  return purpose === "compare" || options.sparse === true;
}

/** Which clone to use for a target, and how much to fetch into it. */
export function cloneRequest(run: Run, { languageFolder }: LocatedRelease, target: MatchTarget): CloneRequest {
  const folder = run.purpose === "compare" ? findAnyClone(run, target.repository, languageFolder) : undefined;
  return {
    parent: folder ? dirname(folder) : languageFolder,
    folder,
    // A guessed repository is tried with one commit, and deepened only once its manifest has confirmed it.
    depth: target.isGuessed ? "shallow" : run.options.depth,
    fewFiles: readsFewFiles(run),
  };
}

/** A comparison makes no worktree, so a clone in another language folder will do, unless the user chose the folder. */
function findAnyClone({ store, options }: Run, { id }: Repository, languageFolder: string): string | undefined {
  const folders = store.clones.filter(({ remotes }) => remotes.values().some((remote) => remote.id === id))
    .map(({ folder }) => folder);
  return folders.find((folder) => dirname(folder) === languageFolder) ?? (options.language ? undefined : folders[0]);
}

function storedSource(run: Run, { record, entry }: StoredRelease): StoredCommit | StoredArchiveSource {
  if (entry.kind === "archive") return { kind: "stored-archive", record, entry };
  const { folder } = entry.clone;
  const request = { parent: dirname(folder), folder, depth: run.options.depth, fewFiles: run.purpose === "compare" };
  return {
    kind: "stored-commit",
    record: { ...record, commit: record.commit ?? "" },
    entry,
    withClone(work) {
      const remote = findStoredRemote(entry.clone, record);
      if (!remote) throw new StudyError(`the clone ${folder} has no remote any more`, { hint: PRUNE_HINT });
      return run.clones.use(remote.repository, request, work);
    },
  };
}
