import type { Repository } from "./host.ts";
import type { Release } from "./package.ts";
import type { Origin } from "./registry.ts";

/** The kinds of evidence, strongest first. A candidate's rung and its tree's word decide its label. */
export type Rung = "recorded" | "named-tag" | "plain-tag" | "history" | "branch";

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
  /** Why that is not enough: it is then taken only if its tree declares this name and version. */
  readonly doubt?: string;
  /** The package's folder, if the strategy knows it. */
  readonly directory?: string;
}

/** What a strategy has to go on. */
export interface RefSearch {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The release sought. */
  readonly release: Release;
  /** What its metadata says. */
  readonly origin: Origin;
  /** Where it is sought. */
  readonly repository: Repository;
  /** Each tag's commit. */
  readonly tags: ReadonlyMap<string, string>;
  /** Each branch's commit. */
  readonly branches: ReadonlyMap<string, string>;
}

/** A way to propose commits for a release. The engine holds each against the manifest in its tree. */
export interface RefStrategy {
  /** A unique name, shown in the evidence. */
  readonly id: string;
  /** How strong its evidence is. On one rung, plugins' strategies run before the general ones. */
  readonly rung: Rung;
  /** The ecosystems that it serves; all, unless given. */
  readonly ecosystems?: readonly string[];
  /** General strategies to leave out for those ecosystems: `recorded`, `named-tag`, `plain-tag`, `history`, `branch`. */
  readonly replaces?: readonly string[];
  /** The candidates, best first. */
  propose(search: RefSearch): readonly Candidate[] | Promise<readonly Candidate[]>;
}
