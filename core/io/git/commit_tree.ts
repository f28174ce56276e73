import { LIMITS } from "../../util/mod.ts";
import type { FileSource, SourceEntry } from "../files/files.ts";
import { folderOf, innerPath, joinPath, nameOf } from "../files/paths.ts";
import type { GitObject } from "./cat_file.ts";

interface TreeEntry {
  readonly id: string;
  readonly kind: "folder" | "file" | "link" | "submodule";
}

export interface Commit {
  readonly tree: string;
  readonly parents: readonly string[];
}

type Folder = ReadonlyMap<string, TreeEntry>;

const KINDS: Readonly<Record<string, TreeEntry["kind"]>> = { 40000: "folder", 120000: "link", 160000: "submodule" };
const decoder = new TextDecoder();

/** Reads commits' trees as files. Each tree object is read on demand, and once however many commits share it. */
export class CommitTrees {
  readonly #commits = new Map<string, Promise<Commit | undefined>>();
  readonly #folders = new Map<string, Promise<Folder>>();

  constructor(private readonly readObject: (id: string) => Promise<GitObject | undefined>) {}

  commit(id: string): Promise<Commit | undefined> {
    return this.#commits.getOrInsertComputed(id, async () => {
      const object = await this.readObject(id);
      if (object?.type !== "commit") return undefined;
      const [, tree, parents = ""] = /^tree (\w+)\n((?:parent \w+\n)*)/.exec(decoder.decode(object.bytes)) ?? [];
      return { tree, parents: parents.match(/[0-9a-f]{40,}/g) ?? [] };
    });
  }

  /** The entry at a normalized path. Symlinks are not followed, so a folder found here is really inside the tree. */
  async entry(commit: string, path: string): Promise<TreeEntry | undefined> {
    if (path) return (await this.#folderAt(commit, folderOf(path))).get(nameOf(path));
    const id = (await this.commit(commit))?.tree;
    return id === undefined ? undefined : { id, kind: "folder" };
  }

  /** The entries of a tree object, by name. */
  folder(id: string): Promise<Folder> {
    const read = async (): Promise<Folder> => parseTree((await this.readObject(id))?.bytes, id.length / 2);
    return this.#folders.getOrInsertComputed(id, read);
  }

  /** The commit as a file source. `onRead` is called with the path of each file that is read. */
  source(commit: string, onRead?: (path: string) => void): FileSource {
    const bytes = async (path: string, hops = 0): Promise<Uint8Array | undefined> => {
      const entry = await this.entry(commit, path);
      if (entry?.kind !== "file" && entry?.kind !== "link") return undefined;
      onRead?.(path);
      const content = (await this.readObject(entry.id))?.bytes;
      if (entry.kind === "file") return content;
      const target = innerPath(joinPath(folderOf(path), decoder.decode(content)));
      return target && hops < LIMITS.symlinkHops ? bytes(target, hops + 1) : undefined;
    };
    return {
      bytes: (path) => bytes(path),
      exists: async (path) => await this.entry(commit, path) !== undefined,
      list: async (folder): Promise<SourceEntry[]> =>
        [...await this.#folderAt(commit, folder)].map(([name, { kind }]) => ({ name, isFolder: kind === "folder" })),
    };
  }

  async #folderAt(commit: string, path: string): Promise<Folder> {
    const entry = await this.entry(commit, path);
    return entry?.kind === "folder" ? this.folder(entry.id) : new Map();
  }
}

function parseTree(bytes: Uint8Array = new Uint8Array(), idBytes: number): Folder {
  const entries = new Map<string, TreeEntry>();
  for (let at = 0, end = bytes.indexOf(0); end >= 0; at = end + 1 + idBytes, end = bytes.indexOf(0, at)) {
    const head = decoder.decode(bytes.subarray(at, end));
    const space = head.indexOf(" ");
    const name = head.slice(space + 1);
    if (name.includes("/") || innerPath(name) === undefined) continue;
    const id = bytes.subarray(end + 1, end + 1 + idBytes).toHex();
    entries.set(name, { id, kind: KINDS[Number(head.slice(0, space))] ?? "file" });
  }
  return entries;
}
