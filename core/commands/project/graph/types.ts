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

/** A manifest's declaration of a direct dependency. */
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
  /** The range that the step before, or the manifest, asks for; `null` if the files do not record it. */
  readonly constraint: string | null;
}

/** A locked package that needs another. */
export interface Dependent extends UsedPackage {
  /** The range that it asks for; `null` if the lockfile does not record it. */
  readonly constraint: string | null;
}

/** An ecosystem for which the project's files do not contain the full graph. */
export interface GraphGap {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** What is missing, and the command that would show it. */
  readonly message: string;
}

/** The fields that every graph report has, which say how complete it is. */
export interface GraphReport {
  /** The project's top folder. */
  readonly project: string;
  /** The ecosystems for which packages or edges are missing. */
  readonly gaps: readonly GraphGap[];
  /** Problems in the project's files that may make the report wrong, each with its file and line. */
  readonly warnings: readonly string[];
  /** False if a whole file could not be read. */
  readonly complete: boolean;
}
