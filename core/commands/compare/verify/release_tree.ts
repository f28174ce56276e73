import { folderOf, innerPath, joinPath, nameOf } from "../../../io/mod.ts";

export interface TreeFile {
  /** Relative to the repository's root. */
  readonly path: string;
  readonly id: string;
  readonly kind: "file" | "link" | "submodule";
}

/** Ends a loop of symlinks. */
const MAX_LINK_HOPS = 16;

/** Parses the output of `git ls-tree -r -z`, leaving out paths that git would refuse to check out. */
export function parseListing(output: string): TreeFile[] {
  return output.split("\0").flatMap((line): TreeFile[] => {
    const [, mode, id, path] = /^(\d+) \w+ (\w+)\t(.+)$/s.exec(line) ?? [];
    if (!path || innerPath(path) !== path.replaceAll("\\", "/")) return [];
    return [{ path, id, kind: mode === "120000" ? "link" : mode === "160000" ? "submodule" : "file" }];
  });
}

/** The names and ids of a commit's files. */
export class ReleaseTree {
  readonly #byPath: Map<string, TreeFile>;
  readonly #byId: Map<string, TreeFile[]>;
  readonly #folders = new Map<string, TreeFile[]>();

  /** `blobs` has the target of each symlink, by blob id. */
  constructor(readonly files: readonly TreeFile[], private readonly blobs: ReadonlyMap<string, Uint8Array>) {
    this.#byPath = new Map(files.map((file) => [file.path, file]));
    this.#byId = Map.groupBy(files, ({ id }) => id);
    for (const file of files) {
      this.#folders.getOrInsertComputed(folderOf(file.path), () => []).push(file);
      for (let above = folderOf(file.path); above; above = folderOf(above)) {
        this.#folders.getOrInsertComputed(above, () => []);
      }
    }
  }

  /** What is at the path itself, and what its links lead to. For a path inside a submodule, that is the submodule. */
  at(path: string): TreeFile[] {
    const found = new Set<TreeFile>();
    let [done, rest] = ["", path.split("/").reverse()];
    for (let hops = 0; rest.length && hops <= MAX_LINK_HOPS;) {
      done = joinPath(done, rest.pop() ?? "");
      const file = this.#byPath.get(done);
      if (file && (!rest.length || file.kind === "submodule")) found.add(file);
      if (file?.kind !== "link") continue;
      const target = new TextDecoder().decode(this.blobs.get(file.id));
      if (!target || target.startsWith("/")) break;
      [done, rest] = [folderOf(done), [...rest, ...target.split("/").reverse()]];
      hops++;
    }
    return [...found];
  }

  /** Finds a file with this name and content, in any folder. */
  findCopy(path: string, id: string): TreeFile | undefined {
    return this.#byId.get(id)?.find((file) => nameOf(file.path) === nameOf(path));
  }

  hasFolder(folder: string): boolean {
    return this.#folders.has(folder);
  }

  /** The files directly in a folder. */
  filesIn(folder: string): readonly TreeFile[] {
    return this.#folders.get(folder) ?? [];
  }
}
