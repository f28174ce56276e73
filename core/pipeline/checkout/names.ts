import { basename } from "node:path";
import { shortId } from "../../io/mod.ts";
import { directoryHint, type MatchTarget, tagNames } from "../../model/mod.ts";
import { archiveNames, type CommitRecord, type ReleaseId, releaseKey, worktreeNames } from "../../store/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { tagIndex, tagQuery } from "../match/tag_query.ts";
import type { MatchedCommit } from "../resolve.ts";

// Each function returns the names that a new folder may have, best first. The first that is free is used.

export function namesForMatch(cloneName: string, { target, match, refs }: MatchedCommit): string[] {
  const { commit, directory, evidence } = match;
  const shortName = packageShortName(target);
  if (target.version === null) return worktreeNames(cloneName, { version: null, commit, shortName, misleads: false });
  const index = tagIndex(refs);
  // An empty `directory` means the repository's root only if a manifest there confirmed it.
  const query = tagQuery(target, directory || evidence.confirmedBy ? directory : directoryHint(target));
  // A git dependency's manifest still declares the last release's version. Unless its commit is that release's, the
  // folder is named after the commit.
  const tagged = target.pin && index.match(query).filter(({ doubt }) => !doubt).map(({ tag }) => refs.tags.get(tag));
  const isUnreleased = tagged && (evidence.strategy !== "git-source" || tagged.length > 0 && !tagged.includes(commit));
  const version = isUnreleased ? null : target.version;
  const misleads = version !== null && index.isFolderNameMisleading(query, commit);
  return worktreeNames(cloneName, { version, commit, shortName, misleads });
}

/** For a plan, while the commit is not known. */
export function namesForTarget(cloneName: string, target: MatchTarget): string[] {
  const { version, pin } = target;
  const shortName = packageShortName(target);
  return worktreeNames(cloneName, { version, shortName, commit: pin?.commit ?? "commit", misleads: false });
}

/** For a deleted worktree that is recreated. It gets its former name, unless the user chose that one by moving it. */
export function namesForReplacement({ session, folder }: Clone, former: string, record: CommitRecord): string[] {
  const { ecosystem, name, version, commit, pin, tag } = record;
  const cloneName = basename(folder);
  if (former.startsWith(`${cloneName}-`)) return [former, `${former}-${shortId(commit)}`];
  const shortName = packageShortName({ ecosystem: session.ecosystem(ecosystem), name });
  // Upstream's tags are not listed here, so assume that a package with tags of its own is also versioned separately.
  const misleads = shortName !== cloneName && tag !== undefined && tag.includes(shortName);
  return worktreeNames(cloneName, { version: pin ? null : version, commit, shortName, misleads });
}

export function namesForArchive(id: ReleaseId): string[] {
  return archiveNames(id.name, id.version, `${releaseKey(id)} ${id.digests ?? ""}`);
}

function packageShortName({ ecosystem, name }: Pick<MatchTarget, "ecosystem" | "name">): string {
  return tagNames(ecosystem, name).at(-1) ?? name;
}
