/**
 * The kinds of {@linkcode Finding}. Every scan warns of `unreadable`, `conflict`, `unresolved`, `newer-format`,
 * `out-of-step` and `rival-locks`; the rest are shown by `check`.
 */
export type FindingCode =
  | "unreadable"
  | "conflict"
  | "unresolved"
  | "newer-format"
  | "out-of-step"
  | "rival-locks"
  | "no-lock"
  | "ignored-lock"
  | "unpinned"
  | "moving-branch"
  | "unmet-peer"
  | "override";

/** Something wrong or worth knowing in a project's files, in words. */
export interface Finding {
  /** Its kind. */
  readonly code: FindingCode;
  /** The file, relative to the project. */
  readonly file: string;
  /** The line, from 1. */
  readonly line?: number;
  /** What is wrong, starting in lower case. It is shown after the file's name, so it does not repeat that name. */
  readonly message: string;
  /** The package manager's command that fixes it, or else what to do. */
  readonly fix?: string;
}

/** Where a finding or a fact points. */
export interface FileLocation {
  /** The file, relative to the project. */
  readonly file: string;
  /** The line, from 1, if the plugin knows it. */
  readonly line?: number;
  /**
   * In place of `line`: the path of a key, such as `["dependencies", "fern"]`, whose line the engine looks up. In a
   * TOML file give the whole path. Any other file is searched as JSON or YAML, where levels may be left out.
   */
  readonly keys?: readonly string[];
}

/** What every {@linkcode Fact} has. Give `command` or `fix`, and quote their words with the kit's `shellQuote`. */
export interface BaseFact extends FileLocation {
  /** The package manager's command that updates the lockfile. The engine words the fix around it. */
  readonly command?: string;
  /** The whole fix, shown as it is, where one command makes the change: `cargo add fern@<version>`. */
  readonly fix?: string;
}

/** The manifest in `file` has dependencies but no lockfile. The fix is `command`. */
export interface NoLockFact extends BaseFact {
  /** The finding's code. */
  readonly code: "no-lock";
  /** The missing file's name, if it can have only one. */
  readonly lockfile?: string;
  /** Who lacks it, where one file describes several projects: `the project :app`. */
  readonly owner?: string;
}

/** One way in which a lockfile disagrees with a manifest. */
export interface LockMismatch {
  /**
   * - `missing`: declared, but not locked.
   * - `extra`: locked, but no longer declared.
   * - `version`: locked at a version, ref or commit that the manifest does not allow.
   * - `source`: locked from another kind of source, or another repository or registry.
   * - `changed`: the declaration differs from the lockfile's copy of it.
   */
  readonly kind: "missing" | "extra" | "version" | "source" | "changed";
  /** The package. */
  readonly name: string;
  /** What the lockfile has: a version, ref or commit; for `source`, a phrase such as `a git repository`. */
  readonly locked?: string;
  /** What the manifest asks for: a range, ref or commit; for `source`, a phrase like that of `locked`. */
  readonly wanted?: string;
  /** The declaring file, where the fact's mismatches may come from several. */
  readonly manifest?: string;
}

/** The lockfile in `file` disagrees with the manifests. The fix is `command`. */
export interface OutOfStepFact extends BaseFact {
  /** The finding's code. */
  readonly code: "out-of-step";
  /** The manifest, if all the mismatches are with one. */
  readonly manifest?: string;
  /**
   * The disagreements; a string is a clause of the plugin's own. The engine drops repeats, shows the first three and
   * counts the rest. An empty list gives no finding.
   */
  readonly mismatches: readonly (LockMismatch | string)[];
}

/** The project has the lockfiles of several package managers. `file` is one of them. The engine gives the fix. */
export interface RivalLocksFact extends BaseFact {
  /** The finding's code. */
  readonly code: "rival-locks";
  /** The lockfile that was read. */
  readonly used: string;
  /** The lockfiles that were not. */
  readonly ignored: readonly string[];
}

/** `file` is in a format newer than the plugin knows. Give `format` or `feature`. The engine gives the fix. */
export interface NewerFormatFact extends BaseFact {
  /** The finding's code. */
  readonly code: "newer-format";
  /** The format version that the file declares. */
  readonly format?: string | number;
  /** The newest format version that the plugin knows. */
  readonly newestKnown?: string | number;
  /** What the file has that the plugin does not know, as a noun phrase: `a section named PLUGINS`. */
  readonly feature?: string;
}

/** Nothing fixes a dependency's version. The fix is `command`. */
export interface UnpinnedFact extends BaseFact {
  /** The finding's code. */
  readonly code: "unpinned";
  /** The package. */
  readonly name: string;
  /** The range or label asked for. Leave it out if the manifest gives none. */
  readonly range?: string;
}

/** A git dependency follows a branch. The fix is to name a tag or a commit, then run `command`. */
export interface MovingBranchFact extends BaseFact {
  /** The finding's code. */
  readonly code: "moving-branch";
  /** The package. */
  readonly name: string;
  /** The branch. Leave it out for the default branch. */
  readonly branch?: string;
}

/** The project overrides how a package resolves. The fix is to remove the entry, then run `command`. */
export interface OverrideFact extends BaseFact {
  /** The finding's code. */
  readonly code: "override";
  /** The package. */
  readonly name: string;
  /** What is done to it. The default is `overridden`. */
  readonly effect?: "overridden" | "replaced" | "patched" | "excluded";
  /** What is used instead: a version or range if `overridden`; if `replaced`, a phrase such as `the folder ../fern`. */
  readonly to?: string;
  /** The setting or table that does it: `tool.uv.override-dependencies`. */
  readonly setting?: string;
  /** Anything more to say, as a clause: `nothing uses it`. */
  readonly note?: string;
}

/** Part of a declaration is computed by a script, and the plugin could not evaluate it. The fix is `command`. */
export interface ComputedFact extends BaseFact {
  /** The finding's code. */
  readonly code: "unresolved";
  /** The package. */
  readonly name: string;
  /** The part that is unknown. */
  readonly computed: "version" | "source" | "version or source";
}

/**
 * A finding without its words. A plugin states what it saw, and the engine writes the message and the fix, so that
 * they read the same in every ecosystem. Since API version 2.
 *
 * @example
 * ```ts
 * import type { Project } from "@studydeps/cli/plugin";
 *
 * function reportBranch(project: Project, name: string, branch: string): void {
 *   // moss.json:4: fern follows the branch main
 *   // fix: name a tag or a commit, then run `moss lock`
 *   const keys = ["dependencies", name];
 *   project.report({ code: "moving-branch", file: "moss.json", keys, name, branch, command: "moss lock" });
 * }
 * ```
 */
export type Fact =
  | NoLockFact
  | OutOfStepFact
  | RivalLocksFact
  | NewerFormatFact
  | UnpinnedFact
  | MovingBranchFact
  | OverrideFact
  | ComputedFact;

/** What a plugin may report: a {@linkcode Fact}, or a {@linkcode Finding} in its own words where no fact fits. */
export type Reportable = Fact | (Finding & FileLocation);
