import type { Files } from "./files.ts";
import type { Host } from "./host.ts";

/** A package that a manifest in a dependency's repository declares. */
export interface Declaration {
  /** The registry's name for it; `undefined` if that cannot be worked out. */
  readonly name: string | undefined;
  /** Its version, even if inherited or kept in another file; `undefined` if computed, absent or a placeholder. */
  readonly version: string | undefined;
  /** Its folder in the repository, if that is not the manifest's folder. */
  readonly directory?: string;
  /** Whether it is marked as never to be published. */
  readonly private?: boolean;
  /**
   * The parts that were worked out from a script or a default, so that a real build may give others. They may confirm a
   * tag or a recorded commit, and never refute one.
   */
  readonly guessed?: readonly ("name" | "version")[];
}

/** Recognises packages in a tree: the files of a dependency's repository at one commit. The engine searches. */
export interface TreeReader {
  /**
   * The names of the files that declare a package's name and version, best first. A name may start with `*`, as in
   * `*.gemspec`. Compare `Ecosystem.manifests`, which mark the user's own project.
   */
  readonly manifests: readonly string[];
  /**
   * Returns the packages that one manifest declares; none for a bare workspace root. Each file that is opened may cost
   * a download. `wanted` is the name being searched for: the version of any other package need not be worked out.
   */
  read(manifest: string, tree: Files, host: Host, wanted: string): Promise<Declaration[]>;
}

/** A published source file that the commit lacks, or has with other content. The texts have LF line ends. */
export interface UnexplainedFile {
  /** Its path as published. */
  readonly path: string;
  /** Its text as published. */
  readonly published: string;
  /** Its text in the commit, if it is there. */
  readonly committed: string | undefined;
  /** The release's version. */
  readonly version: string | null;
  /** The text of another file of the commit, by its path in the package's folder. It may cost a request. */
  readCommitted(path: string): Promise<string | undefined>;
}

/** What packaging is known to do, so that a comparison can tell it from changed source. */
export interface Packaging {
  /** `generated`: metadata that packaging adds. `rewritten`: a manifest that it edits. `built`: build output. */
  classify(archivePath: string): "generated" | "rewritten" | "built" | undefined;
  /**
   * Where else a file of the archive may be in the repository, relative to the package's folder, best first. The
   * engine itself looks for a licence, readme, notice or changelog in the folders above.
   */
  sourcePaths?(archivePath: string): string[];
  /**
   * What packaging did to a source file that nothing else explains, going by its text. `substituted`: it is the commit's
   * but for what packaging puts in. `generated`: packaging wrote all of it, so it is not compared.
   */
  explain?(file: UnexplainedFile): Promise<"substituted" | "generated" | undefined>;
  /** Whether generated source files are usually published among the others, unmarked. The proof then ignores extra files. */
  readonly generatesSources?: boolean;
}
