import { join } from "node:path";
import { folderOf, innerPath, joinPath, listCommit, MODES, nameOf } from "../../io/mod.ts";
import type { Clone } from "../fetch/clone.ts";

export interface TreeFile {
  /** Relative to the repository's root. */
  readonly path: string;
  readonly id: string;
  readonly kind: "file" | "link" | "submodule";
}

/** Ends a loop of symlinks. */
const MAX_LINK_HOPS = 16;

/** The names and ids of a commit's files. */
export class ReleaseTree {
  readonly #byPath: Map<string, TreeFile>;
  readonly #byId: Map<string, TreeFile[]>;
  readonly #folders = new Map<string, TreeFile[]>();
  /** The target of each symlink that has been read, by blob id. */
  readonly #targets = new Map<string, string>();

  private constructor(private readonly clone: Clone, readonly files: readonly TreeFile[]) {
    this.#byPath = new Map(files.map((file) => [file.path, file]));
    this.#byId = Map.groupBy(files, ({ id }) => id);
    for (const file of files) {
      this.#folders.getOrInsertComputed(folderOf(file.path), () => []).push(file);
      for (let above = folderOf(file.path); above; above = folderOf(above)) {
        this.#folders.getOrInsertComputed(above, () => []);
      }
    }
  }

  /** Lists a commit, leaving out paths that git would refuse to check out. It needs no file's content. */
  static async read(clone: Clone, commit: string): Promise<ReleaseTree> {
    const entries = await listCommit(clone.session.git, join(clone.cwd, ".git"), commit);
    const files = entries.flatMap(({ path, id, mode }): TreeFile[] => {
      if (innerPath(path) !== path.replaceAll("\\", "/")) return [];
      return [{ path, id, kind: mode === MODES.link ? "link" : mode === MODES.submodule ? "submodule" : "file" }];
    });
    return new ReleaseTree(clone, files);
  }

  /** Reads the symlinks on the way to these paths, so that {@linkcode at} can follow them. */
  async readLinks(paths: readonly string[]): Promise<void> {
    if (!this.files.some(({ kind }) => kind === "link")) return;
    for (let hops = 0; hops < MAX_LINK_HOPS; hops++) {
      const unread = new Set<string>();
      for (const path of paths) this.at(path, unread);
      if (!unread.size) return;
      const blobs = await this.clone.objects.readBlobs([...unread]);
      for (const id of unread) this.#targets.set(id, new TextDecoder().decode(blobs.get(id)));
    }
  }

  /** What is at the path itself, and what its links lead to. For a path inside a submodule, that is the submodule. */
  at(path: string, unreadLinks?: Set<string>): TreeFile[] {
    const found = new Set<TreeFile>();
    let [done, rest] = ["", path.split("/").reverse()];
    for (let hops = 0; rest.length && hops <= MAX_LINK_HOPS;) {
      done = joinPath(done, rest.pop() ?? "");
      const file = this.#byPath.get(done);
      if (file && (!rest.length || file.kind === "submodule")) found.add(file);
      if (file?.kind !== "link") continue;
      const target = this.#targets.get(file.id);
      if (target === undefined) unreadLinks?.add(file.id);
      if (!target || target.startsWith("/")) break;
      [done, rest] = [folderOf(done), [...rest, ...target.split("/").reverse()]];
      hops++;
    }
    return [...found];
  }

  /** The regular file at exactly this path. */
  file(path: string): TreeFile | undefined {
    const file = this.#byPath.get(path);
    return file?.kind === "file" ? file : undefined;
  }

  /** The files with this name and content, in any folder. */
  findCopies(path: string, id: string): TreeFile[] {
    return this.#byId.get(id)?.filter((file) => nameOf(file.path) === nameOf(path)) ?? [];
  }

  hasFolder(folder: string): boolean {
    return this.#folders.has(folder);
  }

  /** The files directly in a folder. */
  filesIn(folder: string): readonly TreeFile[] {
    return this.#folders.get(folder) ?? [];
  }
}
