import type { Files } from "./files.ts";
import type { Reportable } from "./findings.ts";
import type { Host } from "./host.ts";
import type { Checksum, Package } from "./package.ts";
import type { RegistryContext } from "./registry.ts";

/** What a project needs a dependency for. */
export type Category = "runtime" | "dev" | "build" | "peer" | "optional";

/**
 * The user's project during a scan: its files, and a way to report findings. Read files only through this and `host`,
 * so that the engine knows when a cached scan is stale.
 */
export interface Project extends Files {
  /** The project's absolute path, in the form that {@linkcode Host} describes. Relative paths start from it. */
  readonly folder: string;
  /** Access to the machine, and the parsers. */
  readonly host: Host;
  /** Whether {@linkcode Scan.graph} and the findings that need it are wanted. If not, skip that work. */
  readonly wantsGraph: boolean;
  /** Set only when the command may use the network, for manifests that inherit from published ones. */
  readonly registry?: RegistryContext;
  /** Records a fact, which the engine puts into words, or a finding. Repeats are dropped. */
  report(finding: Reportable): void;
}

/** One declaration of a direct, external dependency. The engine merges those of one name and version. */
export interface Dependency extends Package {
  /** Another ecosystem's id, where one file declares packages of several. */
  readonly ecosystem?: string;
  /** The locked version, else the exact pin, else `null`. */
  readonly version: string | null;
  /** The range that the manifest asks for, in a form that the ecosystem's version scheme reads. */
  readonly constraint: string | null;
  /** What it is needed for. */
  readonly category: Category;
  /** The declaring file, relative to the project. */
  readonly manifest: string;
  /** What the project calls it, if that differs from `name`. */
  readonly alias?: string;
  /** The installed copy's version. Look for it only where `version` is `null`. */
  readonly installed?: string;
  /** The lockfile's checksums of its archives. */
  readonly checksums?: readonly Checksum[];
  /** Its {@linkcode LockedPackage.id}, when the graph is wanted. */
  readonly node?: string;
}

/** One locked package's dependency on another. */
export interface Edge {
  /** The {@linkcode LockedPackage.id} of the package depended on. */
  readonly node: string;
  /** The range asked for, if the lockfile records it. */
  readonly constraint?: string;
}

/** An external package in a lockfile, direct or not. */
export interface LockedPackage extends Package {
  /** Unique within this scan. Several may share a name and version. */
  readonly id: string;
  /** Another ecosystem's id, where one lockfile holds packages of several. */
  readonly ecosystem?: string;
  /** The locked version; `null` for a git dependency that has only a commit. */
  readonly version: string | null;
  /** The lockfile's checksums of its archives. */
  readonly checksums?: readonly Checksum[];
  /** What it depends on. */
  readonly dependencies: readonly Edge[];
}

/** Every package that the project's files name. */
export interface Graph {
  /** The packages, direct ones included. */
  readonly packages: readonly LockedPackage[];
  /** Set when packages or edges are missing: a sentence that says which, and the command that would show them. */
  readonly incomplete?: string;
}

/** What a plugin read in a project. */
export interface Scan {
  /** The direct dependencies of the root and its declared members. */
  readonly dependencies: readonly Dependency[];
  /** The lockfiles in use, readable or not, each with the command that regenerates it. */
  readonly locks?: readonly { readonly file: string; readonly command: string }[];
  /** The graph, when it is wanted. */
  readonly graph?: Graph;
}
