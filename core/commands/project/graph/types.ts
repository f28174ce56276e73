import type { Category } from "../../../api/mod.ts";

/** A package at the version that the project uses. */
export interface UsedPackage {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The locked or pinned version, else `null`. */
  readonly version: string | null;
}

/** A manifest's request for a direct dependency. */
export interface DirectDeclaration {
  /** The declaring file, relative to the project. */
  readonly manifest: string;
  /** What the package is needed for. */
  readonly category: Category;
  /** The range asked for, if any. */
  readonly constraint: string | null;
}

/** One package in a chain, which starts at a direct dependency. */
export interface ChainStep extends UsedPackage {
  /** The range that the step before, or the manifest, asks for; `null` where the files do not keep it. */
  readonly constraint: string | null;
}

/** A locked package that needs another. */
export interface Dependent extends UsedPackage {
  /** The range that it asks for; `null` where the lock does not keep it. */
  readonly constraint: string | null;
}

/** Where the project's files hold no full graph. */
export interface GraphGap {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** What is missing, and the command that would show it. */
  readonly message: string;
}

/** What every report on a project's graph says of its own footing. */
export interface GraphReport {
  /** The project's top folder. */
  readonly project: string;
  /** The ecosystems for which packages or edges are missing. */
  readonly gaps: readonly GraphGap[];
  /** What in the project's files may make the report wrong, each with its file and line. */
  readonly warnings: readonly string[];
  /** False if a whole file could not be read. */
  readonly complete: boolean;
}
