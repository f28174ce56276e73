import type { Checksum, Ecosystem, GitSource, Origin, Repository, Source } from "../api/mod.ts";
import { innerPath } from "../io/mod.ts";
import { StudyError } from "../util/mod.ts";

/** A package that was asked for, as the project or the user gives it. */
export interface PackageRequest {
  readonly ecosystem: string;
  readonly name: string;
  /** The version in the lockfile or in an exact pin, else `null`. */
  readonly version: string | null;
  /** What the user typed after `@`: a version, a range or a label. */
  readonly typed?: string;
  /** The range in the project's manifest. */
  readonly constraint?: string | null;
  /** The installed copy's version. */
  readonly installed?: string;
  readonly source?: Source;
  readonly checksums?: readonly Checksum[];
  /** The folder whose registry settings apply. */
  readonly folder?: string;
  /** The project that depends on this version. */
  readonly project?: string;
}

/** A release, and one repository in which to look for its commit. */
export interface MatchTarget {
  readonly ecosystem: Ecosystem;
  readonly name: string;
  /** `null` for a git dependency that has only a commit or a ref. */
  readonly version: string | null;
  readonly repository: Repository;
  readonly origin: Origin;
  /** The project's git source, for a git dependency. */
  readonly pin?: GitSource;
  readonly override?: Override;
  /** Set if a search found the repository. A commit in it is then accepted only if its manifest declares the release. */
  readonly isGuessed?: boolean;
  /** A warning about the repository, to store with any commit that is found in it. */
  readonly repositoryWarning?: string;
  /** Set if `origin` came from an installed copy. The registry may have recorded a commit that the copy lacks. */
  readonly fetchRegistryOrigin?: () => Promise<Origin | undefined>;
}

/** The config file's settings for one package's source. */
export interface Override {
  readonly repository?: string;
  readonly directory?: string;
  /** A tag's name, with `{version}` and `{name}` to fill in. */
  readonly tag?: string;
}

/** The name and version that the manifest in the repository should declare. */
export function declaredAs({ name, version, origin }: MatchTarget): { name: string; version: string | null } {
  return origin.movedTo ?? { name, version };
}

/** The package's folder according to the user or the metadata, unless that path leads out of the repository. */
export function directoryHint({ override, pin, origin, repository }: MatchTarget): string | undefined {
  return innerPath(override?.directory ?? pin?.directory ?? origin.directory ?? repository.directory);
}

/** The names that tags may use for a package, fullest first. */
export function tagNames(ecosystem: Ecosystem, name: string): string[] {
  return ecosystem.tagNames?.(name) ?? [...new Set([name, name.split(/[/:]/).at(-1) || name])];
}

/** Why a name and a version, which may come from an untrusted lockfile, are not safe in URLs and paths. */
export function releaseNameProblem(ecosystem: Ecosystem, name: string, version: string): string | undefined {
  return ecosystem.nameProblem?.(name) ??
    (/[\p{Cc}\s/\\]|^\.|^$/u.test(version) ? "that is not a version" : undefined);
}

/** Throws if there is a {@linkcode releaseNameProblem}. */
export function checkReleaseName(ecosystem: Ecosystem, name: string, version: string): void {
  const problem = releaseNameProblem(ecosystem, name, version);
  if (!problem) return;
  throw new StudyError(`cannot look up \`${name}\` at \`${version}\`: ${problem}`, {
    hint: "check the file that names it",
  });
}
