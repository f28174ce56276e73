/** A dependency taken from a git repository. */
export interface GitSource {
  /** Tells the kinds of source apart. */
  readonly kind: "git";
  /** The repository's address, in any spelling. */
  readonly url: string;
  /** The locked or pinned commit id, full or short. */
  readonly commit?: string;
  /** The tag or branch that the manifest asks for. */
  readonly ref?: string;
  /** The package's folder in the repository. */
  readonly directory?: string;
}

/** A dependency that a lockfile or manifest takes from a particular registry. */
export interface RegistrySource {
  /** Tells the kinds of source apart. */
  readonly kind: "registry";
  /** Whatever lets the plugin find that registry again: a URL without credentials, or a name. */
  readonly registry: string;
}

/** A dependency installed from the URL of an archive, not from a registry. */
export interface UrlSource {
  /** Tells the kinds of source apart. */
  readonly kind: "url";
  /** The archive's address. */
  readonly url: string;
}

/**
 * Where the project installs a dependency from, when that is not the configured registry. It comes from the project's
 * files. Compare `Origin`, which is where the package's metadata says that its source code is.
 */
export type Source = GitSource | RegistrySource | UrlSource;

/** A digest of a published archive. */
export interface Checksum {
  /** `sha1`, `sha256`, `sha384` or `sha512`; or a name of the plugin's own, with {@linkcode PackedArchive.digest}. */
  readonly algorithm: string;
  /** Lower-case hex for the standard algorithms. */
  readonly value: string;
  /** The file that it is for, where a release has several. */
  readonly file?: string;
}

/** A package, at no particular version. */
export interface Package {
  /** The registry's own name for it. */
  readonly name: string;
  /** Where the project installs it from, if not from the configured registry. */
  readonly source?: Source;
}

/** One version of a package. */
export interface Release extends Package {
  /** The version as the registry spells it. */
  readonly version: string;
  /** The lockfile's checksums of its archives. */
  readonly checksums?: readonly Checksum[];
}
