import type { Evidence, MatchLabel, Refusal } from "./match.ts";

/** How to lay releases out. Each option is the flag of the same name. */
export interface AddOptions {
  /** How much to fetch; by default the configured depth. */
  readonly depth?: Depth;
  /** The language folder to use in place of each ecosystem's own. */
  readonly language?: string;
  /** The repository, whatever the registry says. */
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

/** The options, with the depth settled. `isLookup` is set for `path`, which is content with what is on disk. */
export type Choices = AddOptions & { readonly depth: Depth; readonly isLookup?: boolean };

/** What the plan has in store for a package. */
export type Action = "clone + worktree" | "worktree" | "clone" | "archive" | "exists" | "none";

/** What became of one package, or would. */
export interface AddResult {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The version; `null` if only a commit pins it, or none could be settled. */
  readonly version: string | null;
  /** The repository's address. */
  readonly repository: string | null;
  /** Who named the repository; `null` if no one had to be asked. */
  readonly foundBy: FoundBy | null;
  /** The outcome. */
  readonly status: "planned" | "created" | "exists" | "failed";
  /** What the plan had in store. */
  readonly action: Action;
  /** The tag or branch taken, else the commit. */
  readonly ref: string | null;
  /** The commit. */
  readonly commit: string | null;
  /** How sure it is that this is the release. In a plan no tree has been read, so it is never `verified` there. */
  readonly match: MatchLabel | null;
  /** The worktree, or the archive's folder. */
  readonly worktree: string | null;
  /** The package's own folder in it. With `noWorktree` or the default branch, it is in the clone. */
  readonly path: string | null;
  /** Why it is taken for the release. */
  readonly evidence: Evidence | null;
  /** The candidates that were refused; for a success, the same as in `evidence`. */
  readonly refused: readonly Refusal[];
  /** The doubts about it, which are repeated every time. */
  readonly warnings: readonly string[];
  /** What went wrong. */
  readonly error: string | null;
  /** What to do next. */
  readonly hint: string | null;
}

/** The part of a result that tells where the source is. */
export type Outcome = Pick<AddResult, "status"> & Partial<AddResult>;

/** How much of a repository to fetch: one commit, its history without old files, or everything. */
export type Depth = "shallow" | "history" | "full";

/** Who named the repository. */
export type FoundBy = "user" | "lock" | "installed" | "registry" | "search";
