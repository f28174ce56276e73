/** A release to look for. */
export interface TagQuery {
  /** What a tag may call the package, fullest first; [0] is the registry's name: `["@acme/cli", "cli"]`. */
  names: readonly string[];
  /** The version as the registry spells it, then looser spellings that the ecosystem allows: `["3.0-jre", "3.0"]`. */
  versions: readonly string[];
  repository: { owner: string; name: string };
  /** The package's folder in the repository, when metadata gives one. */
  directory?: string;
}

/** A tag that may be the release. */
export interface TagMatch {
  tag: string;
  /** named: the prefix names this package or its folder. plain: no prefix, a neutral one, or the repository's. */
  kind: "named" | "plain";
  /** Why the name alone is not enough. Take such a tag only if its tree declares this very name and version. */
  doubt?: string;
}
