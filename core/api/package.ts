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

/** A dependency that a lock or manifest ties to a registry. */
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

/** Where a dependency comes from, when that is not simply the ecosystem's configured registry. */
export type Source = GitSource | RegistrySource | UrlSource;

/** A digest of a published archive. */
export interface Checksum {
  /** `sha1`, `sha256`, `sha384` or `sha512`; or the plugin's own, with {@linkcode PackedArchive.digest}. */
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
  /** Where it comes from, if the project says. */
  readonly source?: Source;
}

/** One version of a package. */
export interface Release extends Package {
  /** The version as the registry spells it. */
  readonly version: string;
  /** The lock's digests of its archives. */
  readonly checksums?: readonly Checksum[];
}
