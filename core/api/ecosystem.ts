import type { Host } from "./host.ts";
import type { Package, Release } from "./package.ts";
import type { Archive, Listing, Origin, RegistryContext } from "./registry.ts";
import type { Project, Scan } from "./scan.ts";
import type { Packaging, TreeReader } from "./tree.ts";
import type { VersionScheme } from "./versions.ts";

/** The tags that are a package's releases. */
export interface ReleaseTags {
  /** The repository's address. */
  readonly repository: string;
  /** The version that a tag releases; `undefined` for any other tag. */
  versionOf(tag: string): string | undefined;
}

/** An ecosystem's names in other people's systems. */
export interface ExternalNames {
  /** The package URL type, such as `golang`. */
  readonly purl?: string;
  /** What joins a package URL's namespace to its name; `/` unless given. */
  readonly purlSeparator?: string;
  /** OSV's name for it. */
  readonly osv?: string;
  /** deps.dev's name for it. */
  readonly depsDev?: string;
}

/**
 * A package ecosystem: its project files, versions and registry. Every run creates this object, so keep it light and
 * import the rest inside the methods.
 */
export interface Ecosystem {
  /** The prefix in specs, such as `npm`: lower-case letters, digits and dashes. */
  readonly id: string;
  /** The folder under the study root. */
  readonly language: string;
  /** File names that mark a project's folder. A name may hold `*`, and be one folder down: `deps/main.txt`. */
  readonly manifests: readonly string[];
  /** Its names elsewhere. */
  readonly external?: ExternalNames;
  /** Whether a bare name means this ecosystem when there is no project. */
  readonly isDefault?: boolean;
  /** How to find a package in an upstream tree. */
  readonly tree: TreeReader;
  /** What packaging does to the source. */
  readonly packaging?: Packaging;

  /** The registry's spelling of a name. */
  normalizeName?(name: string): string;
  /** The registry's spelling of a version that a user typed. */
  normalizeVersion?(version: string): string;
  /** Why a name cannot be one of this ecosystem's, if it cannot. Such a name reaches no other method. */
  nameProblem?(name: string): string | undefined;
  /** What tags may call the package, fullest first. By default: the name, and its part after the last `/` or `:`. */
  tagNames?(name: string): string[];
  /** Looser spellings under which a version may be tagged or declared, such as `33.0.0` for `33.0.0-jre`. */
  versionSpellings?(version: string): string[];
  /** The version scheme. */
  versions(host: Host): Promise<VersionScheme>;

  /** The workspace root that declares `project` as a member, as a path such as `../..`. Findings here are dropped. */
  workspaceRoot?(project: Project): Promise<string | undefined>;
  /** Reads the project's manifests and locks. */
  scan(project: Project): Promise<Scan>;

  /** What the installed or cached copy of this same version says. No network. */
  locateInstalled?(release: Release, context: RegistryContext): Promise<Origin | undefined>;
  /** What the registry says; `undefined` if it has no such release. */
  locate(release: Release, context: RegistryContext): Promise<Origin | undefined>;
  /** The published archive, if there is one. */
  archive?(release: Release, context: RegistryContext): Promise<Archive | undefined>;
  /** The published versions; `undefined` if the registry has no such package. */
  releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined>;
  /** Where a package's name leads to its repository: how to read its versions there, when no registry lists them. */
  releaseTags?(pkg: Package, context: RegistryContext): Promise<ReleaseTags | undefined>;
  /** Whether it comes from a registry other than the public one, so that its name must stay private. No network. */
  isPrivate?(pkg: Package, context: RegistryContext): Promise<boolean>;
}
