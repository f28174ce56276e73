import { dirname, join } from "node:path";
import type { Repository } from "../api/mod.ts";
import { tryStat } from "../io/files/fs.ts";
import { shortId } from "../io/git/refs.ts";
import { parseRepository, parseUserRepository } from "../io/git_url/address.ts";
import type { MatchLabel } from "../model/match.ts";
import type { Override, PackageRequest } from "../model/release.ts";
import type { Outcome } from "../model/result.ts";
import { shortHash } from "../util/text.ts";
import type { StoreContents, StoredClone, StoredWorktree } from "./contents.ts";
import { releaseKey, type ReleaseRecord } from "./records.ts";

/** A release that the study folder has a record of. */
export interface StoredRelease {
  readonly record: ReleaseRecord;
  readonly folder: string;
  /** Both absent for a published archive. */
  readonly clone?: StoredClone;
  readonly worktree?: StoredWorktree;
}

/** The fields of a record that say which release it is. */
export type ReleaseId = Pick<
  ReleaseRecord,
  "ecosystem" | "name" | "version" | "pin" | "digests" | "override" | "project"
>;

const SUREST_FIRST: readonly MatchLabel[] = ["verified", "tag", "inferred", "archive", "approximate"];

/** The study folder's records, by package. */
export class StoredReleases {
  readonly #byPackage: Map<string, StoredRelease[]>;

  constructor({ entries }: Pick<StoreContents, "entries">) {
    const held = entries.flatMap((entry) => {
      const worktree = entry.kind === "worktree" ? entry : undefined;
      return entry.records.map((record) => ({ record, folder: entry.folder, clone: entry.clone, worktree }));
    });
    this.#byPackage = Map.groupBy(
      held.sort((a, b) => rankOf(a) - rankOf(b)),
      ({ record }) => `${record.ecosystem}:${record.name}`,
    );
  }

  /** Every release of the package that came by way of a registry, surest first. */
  of({ ecosystem, name }: Pick<PackageRequest, "ecosystem" | "name">): StoredRelease[] {
    return this.#byPackage.get(`${ecosystem}:${name}`)?.filter(({ record }) => !record.pin) ?? [];
  }

  /** The records of this very release, surest first. `parent` and `repository` narrow them to the user's choice. */
  find(
    identity: ReleaseId,
    { parent, repository }: { parent?: string; repository?: Repository } = {},
  ): StoredRelease[] {
    return (this.#byPackage.get(`${identity.ecosystem}:${identity.name}`) ?? []).filter(({ record, ...place }) =>
      releaseKey(record) === releaseKey(identity) && record.override === identity.override &&
      mayShareDigests(record.digests, identity.digests) &&
      (!parent || parentOf(place) === parent) &&
      (!repository || parseUserRepository(record.repository ?? "", "")?.id === repository.id)
    );
  }
}

/** Of records that are surest first: a worktree before an archive, and among equals the one in the folder `parent`. */
export function bestOf(held: readonly StoredRelease[], parent: string): StoredRelease | undefined {
  const best = held.find(({ worktree }) => worktree) ?? held[0];
  return held.find((each) => rankOf(each) === rankOf(best) && parentOf(each) === parent) ?? best;
}

/** Lower is better: by label, then without warnings, then present. */
function rankOf(held: StoredRelease): number {
  return SUREST_FIRST.indexOf(held.record.match) * 4 + (held.record.warnings.length ? 2 : 0) + Number(!isPresent(held));
}

/** The language folder. */
function parentOf({ clone, folder }: Omit<StoredRelease, "record">): string {
  return dirname(clone?.folder ?? folder);
}

export function identityOf(wanted: PackageRequest, version: string | null, override?: Override): ReleaseId {
  const { ecosystem, name, source, checksums, project } = wanted;
  const pin = source?.kind === "git"
    ? `${parseRepository(source.url)?.id ?? source.url}#${source.commit?.slice(0, 12) ?? source.ref ?? "HEAD"}`
    : source?.kind === "url"
    ? source.url
    : undefined;
  const digests = checksums?.map(({ algorithm, value }) => `${algorithm}:${value.slice(0, 12)}`);
  return {
    ecosystem,
    name,
    version,
    pin,
    digests,
    project,
    override: override && shortHash(JSON.stringify([override.repository, override.directory, override.tag])),
  };
}

export function isPresent({ worktree }: StoredRelease): boolean {
  return !worktree || worktree.state === "present";
}

/** A record as a result, with the doubts that it remembers and those that the folder's state raises. */
export function outcomeOf({ record, folder, worktree }: StoredRelease, status: Outcome["status"]): Outcome {
  const { repository, commit, tag, branch, match, evidence, directory, tagMovedTo } = record;
  const path = join(folder, directory);
  const warnings = [
    ...record.warnings,
    tagMovedTo && movedTagWarning(record),
    worktree && worktree.head !== commit &&
    `${folder} was moved off the release: it is at ${shortId(worktree.head ?? "no commit")}, not ${
      shortId(commit ?? "")
    }`,
    worktree && tryStat(join(folder, ".gitmodules"))?.size && !tryStat(join(worktree.admin, "modules")) &&
    "its tree has submodules, which were not fetched; `--submodules` fetches them",
    !tryStat(path) && `its folder ${path} has been deleted; \`git restore\` there brings it back`,
  ].filter((warning) => typeof warning === "string");
  return {
    status,
    repository,
    commit,
    match,
    evidence,
    path,
    warnings,
    ref: tag ?? branch ?? commit,
    worktree: folder,
  };
}

export function movedTagWarning(
  { tag, commit, tagMovedTo }: Pick<ReleaseRecord, "tag" | "commit" | "tagMovedTo">,
): string {
  return `upstream has moved the tag ${tag} to ${shortId(tagMovedTo ?? "")}; the worktree stays at ${
    shortId(commit ?? "")
  }`;
}

/** False only if both locks give digests of one kind, and none is the same. */
function mayShareDigests(first: readonly string[] = [], second: readonly string[] = []): boolean {
  const kinds = new Set(first.map((digest) => digest.split(":")[0]));
  const comparable = second.filter((digest) => kinds.has(digest.split(":")[0]));
  return !comparable.length || comparable.some((digest) => first.includes(digest));
}
