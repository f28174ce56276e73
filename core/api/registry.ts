import type { Files } from "./files.ts";
import type { Host, Http } from "./host.ts";
import type { Checksum } from "./package.ts";

/** What a plugin needs to ask its registry. */
export interface RegistryContext {
  /** The engine's tools. */
  readonly host: Host;
  /** The network. Every request fails under `--offline`. */
  readonly http: Http;
  /** The project's files for this ecosystem, or the current folder's: settings and installed copies. */
  readonly project: Files;
  /** The absolute folder of `project`. */
  readonly folder: string;
  /** `STUDY_DEPS_REGISTRY_<ID>` without a final slash. It beats the ecosystem's own settings. */
  readonly override: string | undefined;
  /** Whether the address is `override` or under it. It then stands for the public registry, and is not private. */
  isOverride(url: string): boolean;
  /** Downloads an archive, checks it, and gives the files for which `wanted` holds; `undefined` if it is not there. */
  readArchive(archive: PackedArchive, wanted: (path: string) => boolean): Promise<Files | undefined>;
  /** Runs `work` once for each key in this context, for settings and other things worth keeping. */
  once<T>(key: string, work: () => Promise<T>): Promise<T>;
}

/** A commit that metadata ties to a release. */
export interface RecordedCommit {
  /** The commit id, full or short. */
  readonly id: string;
  /** Where it was recorded, as a noun phrase: `npm's gitHead`. */
  readonly source: string;
  /** Set when the record itself casts doubt, as a dirty tree does: the commit is then tried after the tags. */
  readonly doubt?: string;
  /** Whether what was published differs from the commit. `doubt` is then shown whichever commit is taken. */
  readonly isDirty?: boolean;
}

/** What metadata says of a release's source. It is cached, so it holds plain values and no credentials. */
export interface Origin {
  /** The repository's address, if any is named. */
  readonly repository?: string;
  /** The package's folder in it; `""` is the root. */
  readonly directory?: string;
  /** Recorded commits, most trusted first. */
  readonly commits?: readonly RecordedCommit[];
  /** A tag that the metadata names. It is a hint, held against the tree like any other. */
  readonly tag?: string;
  /** The name and version that the tree will declare, where the release was relocated. */
  readonly movedTo?: { readonly name: string; readonly version: string };
  /**
   * Set when a request for part of the metadata failed, such as the one for provenance: what failed, and why. The
   * engine warns of it, and does not cache this answer.
   */
  readonly incomplete?: string;
}

/** A file to download. */
export interface Download {
  /** Its address. */
  readonly url: string;
  /** The `Authorization` header, only if it is meant for this address's host. */
  readonly authorization?: string;
  /** Look for the host in `.netrc`. */
  readonly netrc?: boolean;
  /** What it must hash to: the lock's word, else the registry's. */
  readonly checksum?: Checksum;
}

/** A file in an archive, as {@linkcode PackedArchive.digest} sees it. */
export interface ArchiveEntry {
  /** Its full name, before anything is stripped. */
  readonly name: string;
  /** The SHA-256 of its content, in hex. */
  readonly sha256: string;
}

/** A release published as one tar, gzipped tar or zip file. The format is told from its first bytes. */
export interface PackedArchive extends Download {
  /** Tells the kinds of archive apart. */
  readonly kind: "packed";
  /** Whose checksum it is. */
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
  /** The address of the list of files, to show. */
  readonly url: string;
  /** Whose checksum vouches for that list. */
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
}
