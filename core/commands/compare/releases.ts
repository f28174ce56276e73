import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import type { PackageRequest } from "../../model/mod.ts";
import { listUnedited, listUnpacked, type PackageFiles } from "../../pipeline/content/mod.ts";
import {
  type Clone,
  describeRecord,
  describeRelease,
  downloadArchive,
  ensureStoredCommit,
  findArchive,
  type LocatedRelease,
  locateRelease,
  type MatchedCommit,
  NoMatchError,
  resolve,
  Run,
  type StoredCommit,
  type UnpackedArchive,
  withVersionWarning,
} from "../../pipeline/mod.ts";
import type { ReleaseRecord } from "../../store/mod.ts";
import { ignore, StudyError } from "../../util/mod.ts";
import type { ScratchRepo } from "./scratch_repo.ts";
import type { ComparedRelease, SourceOptions } from "./types.ts";

export type OpenedRelease = InClone | InArchive;

/** A release whose commit is in a clone. */
export interface InClone {
  readonly kind: "commit";
  readonly location: LocatedRelease;
  readonly release: ComparedRelease & { readonly commit: string };
  readonly repository: Repository;
  /** The clone's folder. */
  readonly folder: string;
  withClone<T>(work: (clone: Clone) => Promise<T>): Promise<T>;
}

/** A release whose published archive is unpacked. */
interface InArchive extends PackageFiles {
  readonly kind: "archive";
  readonly release: ComparedRelease;
}

type FetchedArchive = UnpackedArchive & PackageFiles;

/** Starts a run that resolves releases as `add` does, but makes no worktree. */
export function startComparison(
  session: Session,
  { repository, language, noArchive }: SourceOptions,
  depth: "shallow" | "history" = "shallow",
): Run {
  return new Run(session, "compare", { repository, language, noArchive, depth });
}

/** If one release has only an archive, the other's archive is used too, as packaging alone would make a large diff. */
export async function openReleases(scratch: ScratchRepo, range: readonly PackageRequest[]): Promise<OpenedRelease[]> {
  const sources = await allFinished(range.map((request) => openRelease(scratch, request)));
  if (sources.every(({ kind }) => kind === "commit")) return sources;
  return allFinished(sources.map(async (source) => {
    if (source.kind === "archive") return source;
    const { location } = source;
    const archive = await fetchArchive(scratch, location).catch(ignore(`fetching ${location.id.name}'s archive`));
    if (!archive) return source;
    const warnings = ["its published archive is compared, as the other release has no commit", ...archive.warnings];
    return inArchive(location, archive, { evidence: archive.evidence, warnings });
  }));
}

/** Resolves a release to its commit, or else unpacks its archive in `scratch`. Throws if it has neither. */
async function openRelease(
  scratch: ScratchRepo,
  request: PackageRequest,
): Promise<OpenedRelease> {
  const location = await locateAndSave(scratch.run, request);
  return resolve<OpenedRelease>(scratch.run, location, async (source) => {
    switch (source.kind) {
      case "commit":
      case "stored-commit":
        return openCommit(scratch.run, location, source);
      case "archive": {
        const { record, ...files } = await unpackIn(scratch, location, source.unpack);
        return inArchive(location, files, record);
      }
      case "stored-archive": {
        const files = await listUnedited(source.entry.folder) ?? await fetchArchive(scratch, location);
        if (files) return inArchive(location, files, source.record);
        throw new StudyError(`${source.entry.folder} has been edited, and the registry no longer has that archive`);
      }
      case "none":
        throw withComparisonHint(source.problem);
    }
  });
}

/** Resolves a release to its commit. If it has none, `onMissing` turns the reason into the error to throw. */
export async function requireCommit(
  run: Run,
  request: PackageRequest,
  onMissing: (title: string, problem: StudyError) => StudyError,
): Promise<InClone> {
  const location = await locateAndSave(run, request);
  return resolve(run, location, (source) => {
    if (source.kind === "commit" || source.kind === "stored-commit") return openCommit(run, location, source);
    const problem = "problem" in source ? source.problem : new StudyError("only its published archive is stored");
    throw onMissing(describeRelease(location.id), withComparisonHint(problem));
  });
}

/** Unpacks a release's published archive in `scratch`, whether or not it has a commit; `undefined` if there is none. */
export async function fetchArchive(
  scratch: ScratchRepo,
  location: LocatedRelease,
): Promise<FetchedArchive | undefined> {
  const { session } = scratch.run;
  const archive = await findArchive(scratch.run, location.request, location.id);
  return archive && unpackIn(scratch, location, (folder) => downloadArchive(session, location.id, archive, folder));
}

function inArchive(
  location: LocatedRelease,
  { folder, entries, skipped }: PackageFiles,
  { evidence, warnings }: Pick<ReleaseRecord, "evidence" | "warnings">,
): InArchive {
  const release: ComparedRelease = {
    version: location.id.version,
    repository: null,
    ref: null,
    commit: null,
    directory: "",
    match: "archive",
    evidence,
    proof: null,
    warnings: withVersionWarning(location, warnings),
  };
  return { kind: "archive", release, folder, entries, skipped };
}

/** Fetches, in one request, those of the blobs that the release's clone lacks. `scratch` must have that clone linked. */
export async function fetchMissingBlobs(scratch: ScratchRepo, source: InClone, ids: readonly string[]): Promise<void> {
  if (!ids.length) return;
  const report = await scratch.runGit(["cat-file", "--batch-check", "--buffer"], `${[...new Set(ids)].join("\n")}\n`);
  const missing = report.match(/^\w+(?= missing$)/gm);
  if (missing) await source.withClone((clone) => clone.ensureBlobs(missing));
}

/** Like `Promise.all`, but waits for every job before it throws, so that none still uses the scratch repository. */
export async function allFinished<T>(jobs: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}

async function locateAndSave(run: Run, request: PackageRequest): Promise<LocatedRelease> {
  const location = await locateRelease(run, request);
  if (!location.error) run.origins.save();
  return location;
}

function openCommit(run: Run, location: LocatedRelease, source: MatchedCommit | StoredCommit): Promise<InClone> {
  const { record, withClone } = source;
  return withClone(async (clone) => {
    const commit = source.kind === "commit" ? record.commit : await ensureStoredCommit(clone, record);
    const { repository, ref, match, evidence, proof, warnings } = describeRecord(run, record);
    const release = {
      version: location.id.version,
      repository,
      ref,
      commit,
      directory: record.directory,
      match,
      evidence,
      proof,
      warnings: withVersionWarning(location, warnings),
    };
    return { kind: "commit", location, release, repository: clone.remote.repository, folder: clone.folder, withClone };
  });
}

/** The usual hint offers `--default-branch`, which these commands do not have. */
function withComparisonHint(problem: StudyError): StudyError {
  if (!(problem instanceof NoMatchError)) return problem;
  return new StudyError(problem.message, { hint: "try a neighbouring version, or name the repository with `--repo`" });
}

async function unpackIn<T extends UnpackedArchive>(
  scratch: ScratchRepo,
  { id }: LocatedRelease,
  unpack: (folder: string) => Promise<T>,
): Promise<T & PackageFiles> {
  const { clones, session } = scratch.run;
  const folder = scratch.makeFolder();
  const unpacked = await clones.admit(`registry ${id.ecosystem}`, () => unpack(folder))
    .finally(() => session.emit({ type: "done", task: describeRelease(id) }));
  return { ...unpacked, folder, entries: listUnpacked(folder) };
}
