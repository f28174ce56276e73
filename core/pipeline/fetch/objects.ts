import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  bareConfig,
  CatFile,
  CommitTrees,
  type GitObject,
  readCloneConfig,
  readText,
  stateFolder,
  writeAtomically,
} from "../../io/mod.ts";

interface ObjectOwner {
  /** Where the clone is now. */
  folder(): string;
  /** Fetches blobs that a partial clone lacks, in one request. */
  fetchBlobs(ids: readonly string[]): Promise<void>;
}

/** A clone's objects. Requests for missing blobs are collected until every reader is waiting, then fetched together. */
export class CloneObjects {
  readonly trees: CommitTrees = new CommitTrees((id) => this.#read(id));
  readonly #session: Session;
  readonly #owner: ObjectOwner;
  readonly #reads = new Map<string, Promise<GitObject | undefined>>();
  #catFile: CatFile | undefined;
  #batch: { ids: string[]; fetched: Promise<void> } | undefined;
  #failure: unknown;

  constructor(session: Session, owner: ObjectOwner) {
    this.#session = session;
    this.#owner = owner;
  }

  /** The full id of the commit that a hex id names, if the clone has it. */
  async commitId(id: string): Promise<string | undefined> {
    return (await this.#ask("info", `${id}^{commit}`))?.id;
  }

  /** Reads blobs by id, fetching those that the clone lacks in one request. One over the size limit is left out. */
  async readBlobs(ids: readonly string[]): Promise<Map<string, Uint8Array>> {
    const blobs = await Promise.all([...new Set(ids)].map((id) => this.#read(id)));
    return new Map(blobs.flatMap((blob) => blob?.bytes ? [[blob.id, blob.bytes]] : []));
  }

  /**
   * The variables with which git sees the clone's objects and none of its settings. In a partial clone git would fetch
   * each missing object by itself, and an empty repository has no remote to do that.
   */
  get environment(): Record<string, string> {
    return {
      GIT_DIR: ensureEmptyRepository(this.#session.root, this.#owner.folder()),
      GIT_OBJECT_DIRECTORY: join(this.#owner.folder(), ".git", "objects"),
    };
  }

  /** Rethrows a failure of git or the network. Manifest readers catch those, and would treat the file as broken. */
  throwIfFailed(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Ends the `git cat-file` process. A later read starts another. */
  async close(): Promise<void> {
    const running = this.#catFile;
    this.#catFile = undefined;
    await running?.close();
  }

  #read(id: string): Promise<GitObject | undefined> {
    return this.#reads.getOrInsertComputed(id, async () => {
      try {
        const object = await this.#ask("contents", id);
        if (object) return object;
        await this.#fetchInBatch(id);
        return await this.#ask("contents", id);
      } catch (error) {
        throw this.#failure ??= error;
      } finally {
        this.#reads.delete(id);
      }
    });
  }

  #fetchInBatch(id: string): Promise<void> {
    if (!this.#batch) {
      const ids: string[] = [];
      const fetched = this.#untilReadersWait().then(() => {
        this.#batch = undefined;
        return this.#owner.fetchBlobs(ids);
      });
      this.#batch = { ids, fetched };
    }
    this.#batch.ids.push(id);
    return this.#batch.fetched;
  }

  async #untilReadersWait(): Promise<void> {
    do await new Promise((resolve) => setTimeout(resolve, 1)); while (this.#catFile?.isIdle === false);
  }

  #ask(command: "info" | "contents", name: string): Promise<GitObject | undefined> {
    this.#catFile ??= new CatFile(this.#session.git, { env: this.environment });
    return this.#catFile.ask(command, name);
  }
}

/** An empty repository with the clone's object format. */
function ensureEmptyRepository(root: string, clone: string): string {
  const isSha256 = readCloneConfig(clone)?.values.get("extensions.objectformat") === "sha256";
  const folder = join(stateFolder(root), isSha256 ? "empty-sha256.git" : "empty.git");
  Deno.mkdirSync(join(folder, "refs"), { recursive: true });
  const files = { ...isSha256 && { config: bareConfig("sha256") }, HEAD: "ref: refs/heads/none\n" };
  for (const [name, text] of Object.entries(files)) {
    if (readText(join(folder, name)) !== text) writeAtomically(join(folder, name), text);
  }
  return folder;
}
