import type { InstalledCopy, Patch, TreeChecksum } from "./content.ts";
import type { Host } from "./host.ts";
import type { Package, Release } from "./package.ts";
import type { Archive, Listing, Origin, RegistryContext } from "./registry.ts";
import type { Project, Scan } from "./scan.ts";
import type { Packaging, TreeReader } from "./tree.ts";
import type { VersionScheme } from "./versions.ts";

/** How to read a package's versions from the tags of its repository. */
export interface ReleaseTags {
  /** The repository's address. */
  readonly repository: string;
  /** The version that a tag releases; `undefined` for any other tag. */
  versionOf(tag: string): string | undefined;
}

/** What other services call an ecosystem. */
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
  /** The subfolder of the study folder that holds its packages, such as `typescript`. */
  readonly language: string;
  /**
   * The file names that mark a folder as the user's project. A name may contain `*`, and be one folder down:
   * `deps/main.txt`. Compare {@linkcode TreeReader.manifests}, which are looked for in a dependency's repository.
   */
  readonly manifests: readonly string[];
  /** Its names in package URLs, OSV and deps.dev. */
  readonly external?: ExternalNames;
  /** Whether a package name without a prefix means this ecosystem when there is no project. */
  readonly isDefault?: boolean;
  /** How to recognise a package among the files of its repository. */
  readonly tree: TreeReader;
  /** How a published archive differs from the source, for the proof and for `verify`. */
  readonly packaging?: Packaging;

  /** The registry's spelling of a name. */
  normalizeName?(name: string): string;
  /** The registry's spelling of a version that a user typed. */
  normalizeVersion?(version: string): string;
  /** Why a package name is invalid; `undefined` if it is valid. An invalid name reaches no other method. */
  nameProblem?(name: string): string | undefined;
  /** The package's names in git tags, fullest first. By default: the name, and its part after the last `/` or `:`. */
  tagNames?(name: string): string[];
  /** Other spellings under which a version may be tagged or declared, such as `33.0.0` for `33.0.0-jre`. */
  versionSpellings?(version: string): string[];
  /** Whether a manifest's version is this release's. By default, spellings such as `3.1` and `3.1.0` are one version. */
  isSameVersion?(declared: string, released: string): boolean;
  /** The version scheme. */
  versions(host: Host): Promise<VersionScheme>;

  /** The workspace root that declares `project` as a member, as a path such as `../..`. Its findings are ignored. */
  workspaceRoot?(project: Project): Promise<string | undefined>;
  /** Reads the project's manifests and lockfiles. */
  scan(project: Project): Promise<Scan>;

  /** Like `locate`, but reads an installed or cached copy of this same version. It must make no request. */
  locateInstalled?(release: Release, context: RegistryContext): Promise<Origin | undefined>;
  /**
   * The copy of this very release that the project has installed, else one that the package manager has cached. It is
   * compared with the commit. It is asked for on every run, so it must be quick, and make no request.
   */
  installedCopy?(release: Release, context: RegistryContext): Promise<InstalledCopy | undefined>;
  /** The patches that the project applies to this release. Like `installedCopy`, it is asked for on every run. */
  patches?(release: Release, context: RegistryContext): Promise<readonly Patch[]>;
  /** The lockfile's hash of the release's files, if it has one. Like `installedCopy`, it is asked for on every run. */
  treeChecksum?(release: Release, context: RegistryContext): Promise<TreeChecksum | undefined>;
  /** Asks the registry where the release's source is; `undefined` if it has no such release. */
  locate(release: Release, context: RegistryContext): Promise<Origin | undefined>;
  /** The published archive, if there is one. */
  archive?(release: Release, context: RegistryContext): Promise<Archive | undefined>;
  /** The published versions; `undefined` if the registry has no such package. `constraint` is the project's range. */
  releases(
    pkg: Package & { readonly constraint?: string | null },
    context: RegistryContext,
  ): Promise<Listing | undefined>;
  /** For a name that implies a repository: how to read versions from its tags, when no registry lists them. */
  releaseTags?(pkg: Package, context: RegistryContext): Promise<ReleaseTags | undefined>;
  /**
   * Whether it comes from a private registry, so that its name must not reach public services. It must make no request.
   * Without this method, every package counts as private.
   */
  isPrivate?(pkg: Package, context: RegistryContext): Promise<boolean>;
}
