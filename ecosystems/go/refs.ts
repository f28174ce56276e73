import type { Candidate, Package, RefSearch, RegistryContext, ReleaseTags } from "../../plugin.ts";
import { splitMajor } from "./names.ts";
import { fetchLocation, locationByPath } from "./repository.ts";
import { fitsPath, isVersion, namedCommit, pseudoCommit, publishedVersion } from "./versions.ts";

/** The commit that a pseudo-version names, or that was given in place of a version. */
export function commitInVersion(search: RefSearch): Candidate[] {
  const { release: { version }, origin, tags, branches } = search;
  const prefix = namedCommit(version);
  if (prefix === undefined) return [];
  // Prefer the full id: it can be fetched alone, while a prefix needs the whole history.
  const recorded = origin.commits?.map(({ id }) => id) ?? [];
  const commit = [...recorded, ...tags.values(), ...branches.values()].find((id) => id.startsWith(prefix)) ?? prefix;
  return [{ commit, reason: `the commit that ${version} names`, directory: moduleFolder(search) }];
}

/**
 * The module's tag in the repository that Go itself would use. That tag is the release even if its go.mod declares
 * another path, as a fork's does. A pseudo-version's commit is proposed again for that case, because a recorded commit
 * is rejected when its go.mod declares another path.
 */
export function namedByVersion(search: RefSearch): Candidate[] {
  return [...commitInVersion(search), ...isOwnRepository(search) ? moduleTag(search) : []];
}

/** The module's tag in a repository given by the user or found by search. Its go.mod must not declare another path. */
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
  const directory = moduleFolder(search);
  const tag = tagPrefix(directory, name) + version.replace(/\+incompatible$/, "");
  const commit = search.tags.get(tag);
  return commit === undefined ? [] : [{ commit, tag, reason: `the tag ${tag}`, directory }];
}

/** The prefix of a module's tags, with its `/`. A module in the subfolder `v2` uses the prefix of the parent folder. */
function tagPrefix(directory: string, name: string): string {
  const folder = splitMajor(`/${directory}`);
  const prefix = folder.major === splitMajor(name).major ? folder.base.slice(1) : directory;
  return prefix && `${prefix}/`;
}

function moduleFolder(search: RefSearch): string {
  return search.origin.directory ?? locationByPath(search.release.name)?.directory ?? inferFolder(search);
}

/**
 * Guesses the module's folder when nothing says which part of a vanity path is the repository. The folder starts after
 * the repository's name, or else at the first part that is a top folder in some tag. The guess does not depend on this
 * version being tagged, so a nested module never gets the root module's tag.
 */
function inferFolder({ release, repository, tags }: RefSearch): string {
  const parts = splitMajor(release.name).base.split("/").slice(1);
  const nameIndex = parts.findIndex((part) => part.toLowerCase() === repository.name.toLowerCase());
  if (nameIndex >= 0) return parts.slice(nameIndex + 1).join("/");
  const topFolders = new Set<string>();
  for (const tag of tags.keys()) {
    const last = tag.lastIndexOf("/");
    if (last > 0 && isVersion(tag.slice(last + 1))) topFolders.add(tag.slice(0, tag.indexOf("/")));
  }
  const start = parts.findIndex((part) => topFolders.has(part));
  if (start >= 0) return parts.slice(start).join("/");
  // If the repository has nested modules and its name lacks the path's last part, assume an untagged nested module.
  const mayBeRoot = topFolders.size === 0 || repository.name.toLowerCase().includes(parts.at(-1)?.toLowerCase() ?? "");
  return mayBeRoot ? "" : parts.slice(1).join("/");
}

/** How to read the module's versions from its repository's tags, as Go does without a proxy. */
export async function releaseTags({ name }: Package, context: RegistryContext): Promise<ReleaseTags | undefined> {
  const location = locationByPath(name) ?? await fetchLocation(name, context);
  if (!location) return undefined;
  const prefix = tagPrefix(location.directory, name);
  return {
    repository: location.repository,
    versionOf(tag) {
      const version = tag.startsWith(prefix) ? tag.slice(prefix.length) : "";
      // Skip a major version that is not in the path: only its go.mod could tell whether it belongs to another module.
      const isOwn = isVersion(version) && fitsPath(name, version) && publishedVersion(name, version) === version;
      return isOwn ? version : undefined;
    },
  };
}
