import type { PublishedSource } from "./content.ts";
import type { Repository } from "./host.ts";
import type { Release } from "./package.ts";
import type { Origin } from "./registry.ts";

/**
 * The kinds of evidence that a commit is a release, strongest first. The kind, and whether the manifest at that commit
 * confirms the name and version, decide the match label.
 *
 * - `recorded`: the registry or the lockfile records the commit.
 * - `named-tag`: a tag has the package's name and version, such as `fern@1.2.0`.
 * - `plain-tag`: a tag has only the version, such as `v1.2.0`.
 * - `history`: the commit was found by searching the manifest's history.
 * - `branch`: it is the tip of a branch.
 *
 * `content` stands apart: its strategies run when the others give less than a tag, or a commit that differs from what
 * was published. A candidate is accepted if its files are the release's, whatever its manifest says.
 */
export type EvidenceKind = "recorded" | "named-tag" | "plain-tag" | "history" | "branch" | "content";

/**
 * Another name for {@linkcode EvidenceKind}.
 *
 * @deprecated Use {@linkcode EvidenceKind}.
 */
export type Rung = EvidenceKind;

/** A commit that may be the release. */
export interface Candidate {
  /** The commit id, full or short. */
  readonly commit: string;
  /** The tag that led to it. */
  readonly tag?: string;
  /** The branch that led to it. */
  readonly branch?: string;
  /** Why it is proposed, as a noun phrase: `the tag v1.2.0`. */
  readonly reason: string;
  /** Why `reason` alone is not enough. If set, the commit is accepted only if its manifest has this name and version. */
  readonly doubt?: string;
  /** The package's folder, if the strategy knows it. */
  readonly directory?: string;
}

/** The input of a strategy. */
export interface RefSearch {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The release to find. */
  readonly release: Release;
  /** What the release's metadata says about its source. */
  readonly origin: Origin;
  /** The repository to search. */
  readonly repository: Repository;
  /** The commit id of each tag, by the tag's name. */
  readonly tags: ReadonlyMap<string, string>;
  /** The commit id of each branch, by the branch's name. */
  readonly branches: ReadonlyMap<string, string>;
  /** For a `content` strategy: the release's source files. It is empty if only a lockfile's hash is known. */
  readonly sources?: readonly PublishedSource[];
}

/** A way to propose commits for a release. The engine checks each one against the manifest at that commit. */
export interface RefStrategy {
  /** A unique name, shown in the evidence. */
  readonly id: string;
  /** The kind of evidence that it gives. Within one kind, plugins' strategies run before the built-in ones. */
  readonly rung: EvidenceKind;
  /** The ids of the ecosystems that it applies to. The default is all. */
  readonly ecosystems?: readonly string[];
  /** Built-in strategies to turn off for those ecosystems. Each has the name of its kind of evidence, such as `history`. */
  readonly replaces?: readonly string[];
  /** Returns the candidates, best first. */
  propose(search: RefSearch): readonly Candidate[] | Promise<readonly Candidate[]>;
}
