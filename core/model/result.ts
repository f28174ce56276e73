import type { Evidence, MatchLabel, Refusal } from "./match.ts";
import type { Proof } from "./proof.ts";

/** How to add releases to the study folder. Each option is the flag of the same name. */
export interface AddOptions {
  /** How much to fetch; by default the configured depth. */
  readonly depth?: Depth;
  /** The language folder to use in place of each ecosystem's own. */
  readonly language?: string;
  /** The repository to use, in place of the one that the registry names. */
  readonly repository?: string;
  /** Let `all`, categories and globs take indirect dependencies too. */
  readonly transitive?: boolean;
  /** Clone only. */
  readonly noWorktree?: boolean;
  /** Never fall back on the published archive. */
  readonly noArchive?: boolean;
  /** Take the default branch when nothing else is found. */
  readonly defaultBranch?: boolean;
  /** Check out only the package's folder and the root's files. */
  readonly sparse?: boolean;
  /** Fetch submodules too. */
  readonly submodules?: boolean;
  /** Start this branch at the release. */
  readonly branch?: string;
  /** Lock the worktrees, with this reason; `""` for none. */
  readonly lock?: string;
  /** Ask upstream again even for what is on disk. */
  readonly refresh?: boolean;
}

/** What a run does for a package. */
export type Action = "clone + worktree" | "worktree" | "clone" | "archive" | "exists" | "none";

/** The result for one package, or in a plan the expected result. */
export interface AddResult {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The version; `null` if only a commit pins it, or none could be settled. */
  readonly version: string | null;
  /** The repository's address. */
  readonly repository: string | null;
  /** Where the repository's address came from; `null` if the release was already in the study folder. */
  readonly foundBy: FoundBy | null;
  /** The outcome. */
  readonly status: "planned" | "created" | "exists" | "failed";
  /** What was done, or would be. */
  readonly action: Action;
  /** The tag or branch that was matched, else the commit. */
  readonly ref: string | null;
  /** The commit. */
  readonly commit: string | null;
  /** How sure it is that this is the release. A plan reads no manifest, so it is never `verified` there. */
  readonly match: MatchLabel | null;
  /** The worktree, or the archive's folder. */
  readonly worktree: string | null;
  /** The package's own folder in it. With `noWorktree` or the default branch, it is in the clone. */
  readonly path: string | null;
  /** The evidence that this is the release. */
  readonly evidence: Evidence | null;
  /** What the release's own files show of the commit; `null` if no source file could be compared. */
  readonly proof: Proof | null;
  /** The candidate commits that were rejected; for a success, the same as in `evidence`. */
  readonly refused: readonly Refusal[];
  /** The warnings about it. They are repeated on every run. */
  readonly warnings: readonly string[];
  /** What went wrong. */
  readonly error: string | null;
  /** What to do next. */
  readonly hint: string | null;
}

/** How much of a repository to fetch: one commit, its history without old files, or everything. */
export type Depth = "shallow" | "history" | "full";

/** Where a repository's address came from. */
export type FoundBy = "user" | "lock" | "installed" | "registry" | "search";
