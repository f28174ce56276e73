/** A package that is installed as files. */
export interface InstalledFolder {
  /** Tells the kinds of copy apart. */
  readonly kind: "folder";
  /** Its absolute path. Paths inside it are the paths as published. */
  readonly folder: string;
  /** The package's files, where it shares the folder with other packages. By default, all that is in the folder. */
  readonly files?: readonly string[];
  /** Files and folders in it that were not published, such as nested packages and what installing has built. */
  readonly exclude?: readonly string[];
}

/** A published archive in a package manager's cache: a tar, gzipped tar or zip file. */
export interface CachedArchive {
  /** Tells the kinds of copy apart. */
  readonly kind: "archive";
  /** Its absolute path. */
  readonly file: string;
  /** How many leading folders to drop from each name. */
  readonly strip?: number;
  /** The entry that is itself the archive of the files, such as `data.tar.gz`. */
  readonly inner?: string;
}

/** The copy of a release that is on this machine. The user may have edited it. */
export type InstalledCopy = InstalledFolder | CachedArchive;

/** A change that the project makes to a package when it is installed. */
export interface Patch {
  /** The patch file, relative to the project. */
  readonly file: string;
  /** What applies it: `patch-package`. */
  readonly tool: string;
}

/** The files of one commit of a dependency's repository. */
export interface CommitFiles {
  /** Every file, symlink and submodule, by its path from the repository's root. */
  readonly entries: readonly { readonly path: string; readonly kind: "file" | "link" | "submodule" }[];
  /** The contents of these files as `git archive` writes them on Linux, in order. Each call may cost a request. */
  read(paths: readonly string[]): Promise<Uint8Array[]>;
}

/** A lockfile's hash of a release's files, which a commit can be held against without the archive. */
export interface TreeChecksum {
  /** The file that records it, relative to the project: `go.sum`. */
  readonly source: string;
  /** The hash. */
  readonly value: string;
  /**
   * The hash that the package in `directory` would have if it were published from this commit, and the number of files
   * in it; `undefined` if it could not be published.
   */
  compute(commit: CommitFiles, directory: string): Promise<{ value: string; files: number } | undefined>;
}

/** A source file of a published release, or one that its source maps contain. */
export interface PublishedSource {
  /** Its path as published. */
  readonly path: string;
  /** The id that git gives its content in this repository. */
  readonly id: string;
}
