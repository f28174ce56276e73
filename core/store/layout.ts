import { dirname, join } from "node:path";
import type { Ecosystem, Repository } from "../api/mod.ts";
import type { Session } from "../context/mod.ts";
import { isUnlinkedWorktree, linkWorktree, listFolder, realPath, shortId } from "../io/mod.ts";
import { folderName, shortHash, StudyError, versionLabel } from "../util/mod.ts";
import { readStoredClone, type StoredClone, type StoredWorktree } from "./contents.ts";
import { ARCHIVE_SUFFIX } from "./records.ts";

/** The folder for an ecosystem's clones, worktrees and archives. `chosen` is the value of `--lang`. */
export function languageFolder(session: Session, ecosystem: Ecosystem, chosen?: string): string {
  const { languages } = session.config;
  const name = chosen ?? languages.get(ecosystem.id) ?? languages.get(ecosystem.language) ?? ecosystem.language;
  return realPath(join(session.root, name));
}

/** The names in use in a folder. Case is ignored, because some file systems ignore it. */
export class TakenNames {
  readonly #byLowerCase: Map<string, string[]>;

  constructor(readonly parent: string) {
    this.#byLowerCase = Map.groupBy(listFolder(parent).map(({ name }) => name), (name) => name.toLowerCase());
  }

  /** The paths in the folder that have any of these names. */
  existing(names: readonly string[]): string[] {
    return names.flatMap((name) => this.#byLowerCase.get(name.toLowerCase()) ?? []).map((name) =>
      join(this.parent, name)
    );
  }

  /** Reserves the first name that is free, and returns its path. */
  claim(names: readonly string[]): string {
    const free = names.find((name) => !this.#byLowerCase.has(name.toLowerCase()));
    if (free === undefined) {
      throw new StudyError(`${join(this.parent, names[0])} is in the way, and every alternative name is taken too`, {
        hint: "move it aside, then run this again",
      });
    }
    this.#byLowerCase.set(free.toLowerCase(), [free]);
    return join(this.parent, free);
  }
}

/** The names that a repository's clone may have, best first. */
export function cloneNames({ id, owner, name }: Repository): string[] {
  return [name, `${owner}-${name}`, `${id.split("/", 1)[0]}-${owner}-${name}`, `${name}-${shortHash(id).slice(0, 8)}`]
    .map(folderName);
}

/** Finds the repository's clone, ours or the user's, and the remote that points at it. `known` is a folder to try first. */
export function findClone(
  taken: TakenNames,
  repository: Repository,
  known?: string,
): { clone: StoredClone; remote: string } | undefined {
  for (const folder of [...known ? [known] : [], ...taken.existing(cloneNames(repository))]) {
    const clone = readStoredClone(folder);
    const remote = [...clone?.remotes ?? []].find(([, other]) => other.id === repository.id)?.[0];
    if (clone && remote) return { clone, remote };
  }
  return undefined;
}

/** Reads a clone's worktrees, after relinking any that were renamed beside it or moved with it. Call it inside `withLock`. */
export function relinkWorktrees(clone: string): readonly StoredWorktree[] {
  const worktrees = readStoredClone(clone)?.worktrees ?? [];
  const missing = worktrees.filter(({ state }) => state !== "present");
  if (!missing.length) return worktrees;
  const siblings = listFolder(dirname(clone)).map(({ name }) => join(dirname(clone), name));
  for (const { admin, folder } of missing) {
    const found = [folder, ...siblings].find((candidate) => isUnlinkedWorktree(candidate, admin));
    if (found) linkWorktree(admin, found);
  }
  return readStoredClone(clone)?.worktrees ?? [];
}

/**
 * The names that a worktree may have, best first. `misleads` means that `<clone>-<version>` would suggest another
 * release of the repository, so the name must include the package's.
 */
export function worktreeNames(
  clone: string,
  release: { version: string | null; commit: string; shortName: string; misleads: boolean },
): string[] {
  const short = shortId(release.commit);
  const version = release.version === null ? short : versionLabel(release.version);
  const [plain, qualified] = [`${clone}-${version}`, `${clone}-${release.shortName}-${version}`];
  const isSibling = release.shortName.toLowerCase() !== clone.toLowerCase();
  const first = release.misleads ? [qualified] : isSibling ? [plain, qualified] : [plain];
  const last = `${first.at(-1)}-${short}`;
  return [...first, last, ...[2, 3, 4, 5].map((n) => `${last}-${n}`)].map(folderName);
}

/** The names that a published archive may have, best first. `identity` tells apart those that would share a name. */
export function archiveNames(name: string, version: string | null, identity: string): string[] {
  const stem = version === null ? name : `${name}-${versionLabel(version)}`;
  const unique = `${stem}-${shortHash(identity).slice(0, 8)}`;
  return [stem, unique, `${unique}-2`].map((each) => folderName(each) + ARCHIVE_SUFFIX);
}
