/** A small, valid project. */
export interface ProjectSample {
  /** Its manifests and lockfiles, by path. */
  readonly files: Readonly<Record<string, string>>;
  /** Its direct dependencies, in any order: `<name>@<version>`, or `<name>` if the version is not locked or pinned. */
  readonly dependencies: readonly string[];
}

/** A range, with versions inside and outside it. */
export interface RangeSample {
  /** The range. */
  readonly range: string;
  /** Versions that it allows. */
  readonly admits: readonly string[];
  /** Versions that it does not. */
  readonly refuses: readonly string[];
}

/** Valid examples from a plugin's ecosystem. The checks also derive their broken input from them. */
export interface Samples {
  /** The ecosystem's id, if the plugin registers several. */
  readonly ecosystem?: string;
  /** Distinct versions, oldest first. */
  readonly versions: readonly string[];
  /** Those of `versions` that are pre-releases. */
  readonly prereleases?: readonly string[];
  /** Ranges. */
  readonly ranges?: readonly RangeSample[];
  /** Projects: at least one, unless the ecosystem has no `manifests`. */
  readonly projects?: readonly ProjectSample[];
  /** A release, for the tree reader and the registry client. */
  readonly release: { readonly name: string; readonly version: string };
  /** The files of that release's repository, by path. */
  readonly tree: Readonly<Record<string, string>>;
}

/** One check, to hand to a test runner. */
export interface ConformanceCheck {
  /** What it checks. */
  readonly name: string;
  /** Rejects, saying what is wrong, if the plugin fails the check. */
  readonly run: () => Promise<void>;
}
