import type { Ecosystem, GitSource, Origin, Repository } from "../api/mod.ts";
import type { Override } from "../config/config.ts";
import { innerPath } from "../files/paths.ts";
import type { TagQuery } from "../tags/mod.ts";

/** A release to find in a repository. */
export interface Sought {
  readonly ecosystem: Ecosystem;
  readonly name: string;
  /** `null` for a git dependency that has only a commit or a ref. */
  readonly version: string | null;
  readonly repository: Repository;
  readonly origin: Origin;
  /** The project's own git source, if it has one. */
  readonly pin?: GitSource;
  readonly override?: Override;
  /** Set when only the tree can vouch for the repository, as when a search found it. */
  readonly needsConfirming?: boolean;
  /** A doubt about the repository, to show with whatever is found in it. */
  readonly caveat?: string;
  /** Asks the registry, where `origin` came from an installed copy that records no commits. */
  readonly fullerOrigin?: () => Promise<Origin | undefined>;
}

/** The name and version that the tree should declare. */
export function declaredAs({ name, version, origin }: Sought): { name: string; version: string | null } {
  return origin.movedTo ?? { name, version };
}

/** The package's folder by the user's or the metadata's word, if that is a path inside a tree. */
export function directoryHint({ override, pin, origin, repository }: Sought): string | undefined {
  return innerPath(override?.directory ?? pin?.directory ?? origin.directory ?? repository.directory);
}

export function tagNamesOf(ecosystem: Ecosystem, name: string): string[] {
  return ecosystem.tagNames?.(name) ?? [...new Set([name, name.split(/[/:]/).at(-1) || name])];
}

export function tagQuery(sought: Sought, directory: string | undefined = directoryHint(sought)): TagQuery {
  const { ecosystem, repository } = sought;
  const { name, version } = declaredAs(sought);
  return {
    names: [...new Set([sought.name, name].flatMap((each) => tagNamesOf(ecosystem, each)))],
    versions: version === null ? [] : [...new Set([version, ...ecosystem.versionSpellings?.(version) ?? []])],
    repository,
    directory,
  };
}
