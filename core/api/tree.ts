import type { Files } from "./files.ts";
import type { Host } from "./host.ts";

/** A package that a manifest in an upstream tree declares. */
export interface Declaration {
  /** The registry's name for it; `undefined` if that cannot be worked out. */
  readonly name: string | undefined;
  /** Its version, inherited and indirect ones followed; `undefined` if it is computed, absent or a placeholder. */
  readonly version: string | undefined;
  /** Its folder, where that is not the manifest's own. */
  readonly directory?: string;
  /** Whether it is marked as never to be published. */
  readonly private?: boolean;
}

/** How an ecosystem's packages are recognised in an upstream tree. The engine does the searching. */
export interface TreeReader {
  /** The manifests' file names, best first. A name may start with `*`, as `*.gemspec` does. */
  readonly manifests: readonly string[];
  /**
   * What one manifest declares; nothing for one that is no package, such as a bare workspace root. Each file that is
   * opened may cost a download. `wanted` is the name sought: the version of any other need not be followed.
   */
  read(manifest: string, tree: Files, host: Host, wanted: string): Promise<Declaration[]>;
}

/** What packaging is known to do, so that `verify` can tell it from changed source. */
export interface Packaging {
  /** `generated`: metadata that the packer adds. `rewritten`: a manifest that it edits. `built`: build output. */
  classify(archivePath: string): "generated" | "rewritten" | "built" | undefined;
  /** Where else a file of the archive may be, relative to the package's folder, best first. */
  sourcePaths?(archivePath: string): string[];
}
