import type { Files } from "./files.ts";
import type { Host, Http } from "./host.ts";
import type { Checksum } from "./package.ts";

/** What a plugin needs to ask its registry. */
export interface RegistryContext {
  /** Access to the machine, and the parsers. */
  readonly host: Host;
  /** The network. Every request fails under `--offline`. */
  readonly http: Http;
  /**
   * The files in `folder`, for reading settings and installed copies. This is not a `Project`: it has no `report`,
   * and outside a project it is the current folder.
   */
  readonly project: Files;
  /** The absolute path of this ecosystem's project, or else of the current folder. */
  readonly folder: string;
  /** `STUDY_DEPS_REGISTRY_<ID>` without a final slash. If set, use it instead of the configured registry. */
  readonly override: string | undefined;
  /** Whether the address is `override` or under it. Such an address counts as the public registry. */
  isOverride(url: string): boolean;
  /** Downloads and verifies an archive, and returns the files that `wanted` accepts; `undefined` if not found. */
  readArchive(archive: PackedArchive, wanted: (path: string) => boolean): Promise<Files | undefined>;
  /** Runs `work` once for each key in this context and keeps the result, such as parsed settings. */
  once<T>(key: string, work: () => Promise<T>): Promise<T>;
}

/** A commit that a release's metadata records as its source. */
export interface RecordedCommit {
  /** The commit id, full or short. */
  readonly id: string;
  /** Where it was recorded, as a noun phrase: `npm's gitHead`. */
  readonly source: string;
  /** Why the commit may be wrong, such as a build from a branch. If set, the commit is tried after the tags. */
  readonly doubt?: string;
  /** Whether it was published with uncommitted changes. `doubt` is then a warning, whichever commit is chosen. */
  readonly isDirty?: boolean;
}

/**
 * Where a release's source code is, according to its metadata. Compare `Source`, which is where the project installs
 * it from. An origin is cached on disk, so it holds only JSON values and no credentials.
 */
export interface Origin {
  /** The repository's address, if any is named. */
  readonly repository?: string;
  /** The package's folder in the repository; `""` is the root. A `directory` is always inside a repository. */
  readonly directory?: string;
  /** Recorded commits, most trusted first. */
  readonly commits?: readonly RecordedCommit[];
  /** A tag that the metadata names. It is checked against the manifest, like any other tag. */
  readonly tag?: string;
  /** The name and version that the repository's manifest declares, if the release redirects to another package. */
  readonly movedTo?: { readonly name: string; readonly version: string };
  /**
   * Set when a request for part of the metadata failed, such as the one for provenance: what failed, and why. The
   * engine warns of it, and does not cache this answer.
   */
  readonly incomplete?: string;
  /** A reason why the repository's code may not be this release's. It is stored with the match, and shown every time. */
  readonly warning?: string;
  /**
   * Set when the registry has the package but not this release, as after it was deleted. The repository and folder then
   * come from the package's page, and nothing else of another release may be given. The engine warns of it.
   */
  readonly isUnlisted?: boolean;
}

/** A file to download. */
export interface Download {
  /** Its address. */
  readonly url: string;
  /** The `Authorization` header, only if it is meant for this address's host. */
  readonly authorization?: string;
  /** Look for the host in `.netrc`. */
  readonly netrc?: boolean;
  /** What it must hash to: the lockfile's checksum, or else the registry's. */
  readonly checksum?: Checksum;
}

/** A file in an archive, as {@linkcode PackedArchive.digest} sees it. */
export interface ArchiveEntry {
  /** Its full name, before anything is stripped. */
  readonly name: string;
  /** The SHA-256 of its content, in hex. */
  readonly sha256: string;
}

/** A release published as one tar, gzipped tar or zip file. The format is detected from its first bytes. */
export interface PackedArchive extends Download {
  /** Tells the kinds of archive apart. */
  readonly kind: "packed";
  /** Where the checksum came from. */
  readonly checksumFrom?: "lock" | "registry";
  /** How many leading folders to drop from each name. */
  readonly strip?: number;
  /** The entry that is itself the archive of the files, such as `data.tar.gz`. */
  readonly inner?: string;
  /** Computes the value to compare with `checksum`, for a digest of entries instead of bytes. */
  readonly digest?: (entries: readonly ArchiveEntry[]) => Promise<string>;
}

/** A release published as separate files. */
export interface LooseArchive {
  /** Tells the kinds of archive apart. */
  readonly kind: "loose";
  /** The address of the list of files, for messages. */
  readonly url: string;
  /** Where the checksum of that list came from. */
  readonly checksumFrom?: "lock" | "registry";
  /** The files, each with its path in the package. */
  readonly files: readonly (Download & { readonly path: string })[];
}

/** A release as it was published. */
export type Archive = PackedArchive | LooseArchive;

/** One version in a registry's listing. */
export interface ListedRelease {
  /** The version. */
  readonly version: string;
  /** When it was published, in ISO 8601. */
  readonly published?: string;
  /** Set if its authors advise against it. */
  readonly withdrawn?: {
    readonly kind: "deprecated" | "yanked" | "retired" | "retracted";
    readonly reason?: string;
  };
}

/** A package's published versions. */
export interface Listing {
  /** Every version, in any order. */
  readonly releases: readonly ListedRelease[];
  /** Labels for versions. `latest` is the registry's own choice of newest. */
  readonly labels?: Readonly<Record<string, string>>;
  /** Set when one of several registries failed, so that versions may be missing. It is shown as a warning. */
  readonly incomplete?: string;
}
