import type { Checksum, Ecosystem, GitSource, Origin, Repository, Source } from "../api/mod.ts";
import { innerPath } from "../io/files/paths.ts";

/** A release to find in a repository. */
export interface LocatedRelease {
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
  readonly isGuessed?: boolean;
  /** A doubt about the repository, to show with whatever is found in it. */
  readonly repositoryWarning?: string;
  /** Asks the registry, where `origin` came from an installed copy that records no commits. */
  readonly fetchRegistryOrigin?: () => Promise<Origin | undefined>;
}

/** The name and version that the tree should declare. */
export function declaredAs({ name, version, origin }: LocatedRelease): { name: string; version: string | null } {
  return origin.movedTo ?? { name, version };
}

/** The package's folder by the user's or the metadata's word, if that is a path inside a tree. */
export function directoryHint({ override, pin, origin, repository }: LocatedRelease): string | undefined {
  return innerPath(override?.directory ?? pin?.directory ?? origin.directory ?? repository.directory);
}

export function tagNames(ecosystem: Ecosystem, name: string): string[] {
  return ecosystem.tagNames?.(name) ?? [...new Set([name, name.split(/[/:]/).at(-1) || name])];
}

/** The user's word on where one package's source is. */
export interface Override {
  readonly repository?: string;
  readonly directory?: string;
  /** A tag's name, with `{version}` and `{name}` to fill in. */
  readonly tag?: string;
}

/** A package that was asked for. */
export interface PackageRequest {
  readonly ecosystem: string;
  readonly name: string;
  /** The version that a lock, a pin or the user settles, else `null`. */
  readonly version: string | null;
  /** What the user typed after `@`, which may be a version, a range or a label. */
  readonly typed?: string;
  /** The project's range. */
  readonly constraint?: string | null;
  readonly installed?: string;
  readonly source?: Source;
  readonly checksums?: readonly Checksum[];
  /** The folder whose settings apply. */
  readonly folder?: string;
  /** The project that depends on this version. */
  readonly project?: string;
}
