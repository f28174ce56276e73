import type { Data, XmlElement } from "./data.ts";

/** One name in a folder. */
export interface FolderEntry {
  /** The name, without its folder. */
  readonly name: string;
  /** Whether it is a folder. */
  readonly isFolder: boolean;
}

/**
 * Read-only files: a project on disk, a project at an older commit, a commit of a dependency or an archive. Paths use
 * `/` and are relative to the top folder, which is `""`. On disk they may also be absolute or start with `../`.
 *
 * No read throws. A missing file gives `undefined`; so does a broken one, which in a project is also reported
 * with its line and cause. Reads started together are fetched together, so prefer `Promise.all` to a loop.
 */
export interface Files {
  /** Whether there is a file or folder at the path. */
  exists(path: string): Promise<boolean>;
  /** A folder's entries, sorted by name. */
  list(folder: string): Promise<FolderEntry[]>;
  /**
   * The files under `folder` that match, sorted, as paths from the top. A pattern that starts with `!` excludes.
   * Wildcards do not enter hidden folders or `node_modules`.
   */
  glob(patterns: readonly string[], folder?: string): Promise<string[]>;
  /** A file's bytes. */
  bytes(path: string): Promise<Uint8Array | undefined>;
  /** A file's decoded text. One with merge-conflict markers counts as broken. */
  text(path: string): Promise<string | undefined>;
  /** A JSON file, comments allowed. */
  json(path: string): Promise<Data | undefined>;
  /** A TOML file. */
  toml(path: string): Promise<Data | undefined>;
  /** Each document of a YAML file. */
  yaml(path: string): Promise<Data[] | undefined>;
  /** The root element of an XML file. */
  xml(path: string): Promise<XmlElement | undefined>;
}
