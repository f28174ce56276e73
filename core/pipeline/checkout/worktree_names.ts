import { basename } from "node:path";
import { type Refs, shortId } from "../../io/git/refs.ts";
import type { Match } from "../../model/match.ts";
import { directoryHint, type LocatedRelease, tagNames } from "../../model/release.ts";
import { worktreeNames } from "../../store/layout.ts";
import type { ReleaseRecord } from "../../store/records.ts";
import type { Clone } from "../fetch/clone.ts";
import { tagIndex, tagQuery } from "../match/tag_query.ts";

/** The names that the worktree for a match may have, best first. */
export function namesFor(
  cloneName: string,
  sought: LocatedRelease,
  { commit, directory, evidence }: Match,
  refs: Refs,
): string[] {
  const shortName = shortNameOf(sought);
  if (sought.version === null) return worktreeNames(cloneName, { version: null, commit, shortName, misleads: false });
  const index = tagIndex(refs);
  // A tree that has no manifest does not show that the package is at its root.
  const query = tagQuery(sought, directory || evidence.confirmedBy ? directory : directoryHint(sought));
  const tagged = sought.pin && index.match(query).filter(({ doubt }) => !doubt).map(({ tag }) => refs.tags.get(tag));
  // A git dependency declares the version of the last release, without being that release.
  const isOffRelease = tagged && (evidence.strategy !== "git-source" || tagged.length > 0 && !tagged.includes(commit));
  const version = isOffRelease ? null : sought.version;
  return worktreeNames(cloneName, {
    version,
    commit,
    shortName,
    misleads: version !== null && index.misleads(query, commit),
  });
}

/** The names to expect while the commit is not known. */
export function assumedNames(cloneName: string, sought: LocatedRelease): string[] {
  const { version, pin } = sought;
  return worktreeNames(cloneName, {
    version,
    shortName: shortNameOf(sought),
    commit: pin?.commit ?? "commit",
    misleads: false,
  });
}

/** The names for a worktree that is made again: its former one, unless the user chose that when they moved it. */
export function namesOnReturn(
  { session, folder }: Clone,
  former: string,
  { ecosystem, name, version, commit, pin, tag }: ReleaseRecord & { commit: string },
): string[] {
  const cloneName = basename(folder);
  if (former.startsWith(`${cloneName}-`)) return [former, `${former}-${shortId(commit)}`];
  const shortName = shortNameOf({ ecosystem: session.ecosystem(ecosystem), name });
  // Upstream is not asked, so a sibling with tags of its own is taken to have numbers of its own.
  const misleads = shortName !== cloneName && tag !== undefined && tag.includes(shortName);
  return worktreeNames(cloneName, { version: pin ? null : version, commit, shortName, misleads });
}

function shortNameOf({ ecosystem, name }: Pick<LocatedRelease, "ecosystem" | "name">): string {
  return tagNames(ecosystem, name).at(-1) ?? name;
}
