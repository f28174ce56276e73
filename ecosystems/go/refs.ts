import type { Candidate, RefSearch } from "../../plugin.ts";
import { locationByPath } from "./hosts.ts";
import { isCommitId, splitMajor } from "./names.ts";
import { fitsPath, isVersion, pseudoCommit } from "./versions.ts";

/** The commit that a pseudo-version names, or that was given in place of a version. */
export function commitInVersion(search: RefSearch): Candidate[] {
  const { version } = search.release;
  const prefix = isCommitId(version) ? version : pseudoCommit(version);
  if (prefix === undefined) return [];
  // A full id can be fetched alone, while a prefix needs the history.
  const known = [
    ...(search.origin.commits ?? []).map(({ id }) => id),
    ...search.tags.values(),
    ...search.branches.values(),
  ];
  const commit = known.find((id) => id.startsWith(prefix)) ?? prefix;
  return [{ commit, reason: `the commit that ${version} names`, directory: folderOf(search) }];
}

/**
 * The module's tag in the repository that Go itself would use. There it is the release even if go.mod gives
 * another path, as that of a fork does. So is the commit in a pseudo-version, which the rung above refuses then.
 */
export function namedByVersion(search: RefSearch): Candidate[] {
  return [...commitInVersion(search), ...isOwnRepository(search) ? moduleTag(search) : []];
}

/** The module's tag in a repository that was named or searched for, where a go.mod of another path refutes it. */
export function tagInOtherRepository(search: RefSearch): Candidate[] {
  return isOwnRepository(search) ? [] : moduleTag(search);
}

function isOwnRepository({ release, origin, repository }: RefSearch): boolean {
  const own = origin.directory === undefined ? locationByPath(release.name)?.repository : origin.repository;
  return own?.toLowerCase().replace(/^\w+:\/\/(?:[^/@]*@)?/, "").replace(/\.git$/, "") === repository.id;
}

function moduleTag(search: RefSearch): Candidate[] {
  const { name, version } = search.release;
  if (!isVersion(version) || pseudoCommit(version) || !fitsPath(name, version)) return [];
  const directory = folderOf(search);
  const prefix = tagPrefix(directory, name);
  const tag = (prefix && `${prefix}/`) + version.replace(/\+incompatible$/, "");
  const commit = search.tags.get(tag);
  return commit === undefined ? [] : [{ commit, tag, reason: `the tag ${tag}`, directory }];
}

/** A module in the subfolder `v2` is tagged as the folder above it. */
export function tagPrefix(directory: string, name: string): string {
  const folder = splitMajor(`/${directory}`);
  return folder.major === splitMajor(name).major ? folder.base.slice(1) : directory;
}

function folderOf(search: RefSearch): string {
  return search.origin.directory ?? locationByPath(search.release.name)?.directory ?? inferFolder(search);
}

/**
 * Where nothing says how much of a vanity path is the repository, the folder starts after the repository's name, or
 * else at the first part that tags use as a top folder. That holds whether or not the version sought is tagged
 * there, so a nested module never falls back on the root's tag.
 */
function inferFolder({ release, repository, tags }: RefSearch): string {
  const parts = splitMajor(release.name).base.split("/").slice(1);
  const namesake = parts.findIndex((part) => part.toLowerCase() === repository.name.toLowerCase());
  if (namesake >= 0) return parts.slice(namesake + 1).join("/");
  const topFolders = new Set<string>();
  for (const tag of tags.keys()) {
    const last = tag.lastIndexOf("/");
    if (last > 0 && isVersion(tag.slice(last + 1))) topFolders.add(tag.slice(0, tag.indexOf("/")));
  }
  const start = parts.findIndex((part) => topFolders.has(part));
  if (start >= 0) return parts.slice(start).join("/");
  // Among several modules, a long path whose end is nothing like the repository's name is one that has no tags.
  const mayBeRoot = topFolders.size === 0 || repository.name.toLowerCase().includes(parts.at(-1)?.toLowerCase() ?? "");
  return mayBeRoot ? "" : parts.slice(1).join("/");
}
