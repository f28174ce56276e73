import { dirname, join } from "node:path";
import type { Repository } from "../api/mod.ts";
import { parseGitRemote, parseUserRepository, shortId } from "../io/mod.ts";
import type { MatchLabel, Override, PackageRequest, Proof } from "../model/mod.ts";
import { byText, shortHash } from "../util/mod.ts";
import type { FileChange } from "./changes/folder.ts";
import type { StoredArchive, StoredClone, StoredWorktree, StoreEntry } from "./contents.ts";
import { provesFolder, withAllProofs, withPublishedProof } from "./proofs.ts";
import { releaseKey, type ReleaseRecord } from "./records.ts";

/** A release in the study folder: its record, and the worktree or archive that holds it. */
export interface StoredRelease {
  readonly record: ReleaseRecord;
  readonly entry: StoredWorktree | StoredArchive;
}

/** The record of a release that has a commit. */
export type CommitRecord = ReleaseRecord & { readonly commit: string };

/** The fields of a record that say which release it is. */
export type ReleaseId = Pick<
  ReleaseRecord,
  "ecosystem" | "name" | "version" | "pin" | "digests" | "override" | "project"
>;

const BEST_LABEL_FIRST: readonly MatchLabel[] = ["verified", "tag", "inferred", "archive", "approximate"];

/** How many characters of a commit id or a checksum a record keeps. It is part of the stored format. */
const DIGEST_LENGTH = 12;

/** Looks releases up in the study folder's records. Results come best first. */
export class StoredReleases {
  readonly #byPackage: Map<string, StoredRelease[]>;

  constructor(entries: readonly StoreEntry[]) {
    const releases = entries.flatMap((entry) =>
      entry.kind === "orphan" ? [] : entry.records.map((record) => ({ record, entry }))
    );
    this.#byPackage = Map.groupBy(releases.sort(byQuality), ({ record }) => `${record.ecosystem}:${record.name}`);
  }

  /** The records of every version of a package, except those of git and URL dependencies. */
  versions({ ecosystem, name }: Pick<PackageRequest, "ecosystem" | "name">): ReleaseRecord[] {
    return (this.#byPackage.get(`${ecosystem}:${name}`) ?? []).map(({ record }) => record).filter(({ pin }) => !pin);
  }

  /** The copies of one release, optionally only those in a language folder or from a repository. */
  find(id: ReleaseId, only: { languageFolder?: string; repository?: Repository } = {}): StoredRelease[] {
    return (this.#byPackage.get(`${id.ecosystem}:${id.name}`) ?? []).filter(({ record, entry }) =>
      releaseKey(record) === releaseKey(id) && record.override === id.override &&
      !digestsConflict(record.digests, id.digests) &&
      (!only.languageFolder || parentFolder(entry) === only.languageFolder) &&
      (!only.repository || recordedRepositoryId(record) === only.repository.id)
    );
  }
}

/** The copy to use: a worktree before an archive, and among equally good ones the one in `languageFolder`. */
export function chooseStored(bestFirst: readonly StoredRelease[], languageFolder: string): StoredRelease | undefined {
  const best = bestFirst.find(({ entry }) => entry.kind === "worktree") ?? bestFirst[0];
  return bestFirst.find((each) => byQuality(each, best) === 0 && parentFolder(each.entry) === languageFolder) ?? best;
}

export function releaseId(request: PackageRequest, version: string | null, override?: Override): ReleaseId {
  const { ecosystem, name, checksums, project } = request;
  return {
    ecosystem,
    name,
    version,
    pin: describeSource(request),
    digests: checksums?.map(({ algorithm, value }) => `${algorithm}:${value.slice(0, DIGEST_LENGTH)}`),
    project,
    override: override && shortHash(JSON.stringify([override.repository, override.directory, override.tag])),
  };
}

/** A record's warnings, and one more if upstream has since moved its tag. */
export function withMovedTag(record: ReleaseRecord, warnings: readonly string[]): readonly string[] {
  return record.tagMovedTo ? [...warnings, describeMovedTag(record)] : warnings;
}

/** The warning for a record whose `tagMovedTo` is set. */
export function describeMovedTag({ tag, commit, tagMovedTo }: ReleaseRecord): string {
  const [from, to] = [shortId(commit ?? ""), shortId(tagMovedTo ?? "")];
  return `upstream has moved the tag ${tag} to ${to}; the worktree stays at ${from}`;
}

/** Whether its files are where the record says. */
export function isPresent({ entry }: StoredRelease): boolean {
  return entry.state === "present";
}

/** The clone's remote that a release came from. If the user has changed that one, it is the first remote. */
export function findStoredRemote(
  { remotes }: StoredClone,
  record: ReleaseRecord,
): { name: string; repository: Repository } | undefined {
  const all = [...remotes].map(([name, repository]) => ({ name, repository }));
  return all.find(({ repository }) => repository.id === recordedRepositoryId(record)) ?? all[0];
}

/** By match label, then those without warnings, then those that are present. */
function byQuality(a: StoredRelease, b: StoredRelease): number {
  const [first, second] = [a, b].map(({ record }) => withPublishedProof(record));
  return BEST_LABEL_FIRST.indexOf(first.match) - BEST_LABEL_FIRST.indexOf(second.match) ||
    Math.sign(first.warnings.length) - Math.sign(second.warnings.length) ||
    Number(isPresent(b)) - Number(isPresent(a));
}

/** The language folder. A worktree may have been moved, so its clone's place counts. */
function parentFolder(entry: StoredRelease["entry"]): string {
  return dirname((entry.clone ?? entry).folder);
}

function recordedRepositoryId({ repository }: ReleaseRecord): string | undefined {
  return parseUserRepository(repository ?? "", "")?.id;
}

/** The value of {@linkcode ReleaseRecord.pin}. */
function describeSource({ source }: PackageRequest): string | undefined {
  if (source?.kind !== "git") return source?.kind === "url" ? source.url : undefined;
  const repository = parseGitRemote(source.url)?.id ?? source.url;
  return `${repository}#${source.commit?.slice(0, DIGEST_LENGTH) ?? source.ref ?? "HEAD"}`;
}

/** Whether both lists have digests of a common algorithm, and none of those is equal. */
function digestsConflict(first: readonly string[] = [], second: readonly string[] = []): boolean {
  const algorithms = new Set(first.map((digest) => digest.split(":")[0]));
  const comparable = second.filter((digest) => algorithms.has(digest.split(":")[0]));
  return comparable.length > 0 && !comparable.some((digest) => first.includes(digest));
}

/** A release in a worktree or an archive. */
export interface StoredPackage {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The version; `null` if only a commit pins it. */
  readonly version: string | null;
  /** The match label: how certain it is that `commit`, or the archive, is the release. */
  readonly match: MatchLabel;
  /** What the release's own files showed of the commit; `null` if none was compared, or they have changed since. */
  readonly proof: Proof | null;
  /** The package's own folder. */
  readonly path: string;
  /** The release's commit; `null` for an archive. */
  readonly commit: string | null;
  /** The tag or branch that matched, else the commit. */
  readonly ref: string | null;
  /** The warnings about it, which are shown on every run. */
  readonly warnings: readonly string[];
}

/** The records of the entry in `folder`, as the commands report them. */
export function packagesIn(
  folder: string,
  records: readonly ReleaseRecord[],
  changes?: readonly FileChange[],
): StoredPackage[] {
  return records.map((record): StoredPackage => {
    const { match, proof, warnings } = withAllProofs(record);
    return {
      ecosystem: record.ecosystem,
      name: record.name,
      version: record.version ?? null,
      match,
      proof: provesFolder(proof, record, changes) ? proof : null,
      path: join(folder, record.directory),
      commit: record.commit ?? null,
      ref: record.tag ?? record.branch ?? record.commit ?? null,
      warnings: withMovedTag(record, warnings),
    };
  }).sort((a, b) => byText(a.name, b.name));
}

/**
 * A release in a worktree or an archive.
 * @deprecated Use {@linkcode StoredPackage}.
 */
export type HeldPackage = StoredPackage;
