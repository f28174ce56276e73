import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { readText, writeAtomically } from "../../io/files/fs.ts";
import { stateFolder } from "../../io/files/state_file.ts";
import { CatFile, type GitObject } from "../../io/git/cat_file.ts";
import { CommitTrees } from "../../io/git/commit_tree.ts";
import { cached } from "../../util/concurrency.ts";

interface ObjectSupply {
  /** Where the clone is now. */
  folder(): string;
  /** Fetches blobs that a partial clone lacks, in one request. */
  fetchBlobs(ids: readonly string[]): Promise<void>;
}

/** A clone's objects. Blobs that it lacks are gathered while readers are at work, then fetched together. */
export class CloneObjects {
  readonly trees: CommitTrees = new CommitTrees((id) => this.#read(id));
  readonly #session: Session;
  readonly #supply: ObjectSupply;
  readonly #reads = new Map<string, Promise<GitObject | undefined>>();
  #catFile: CatFile | undefined;
  #batch: { ids: string[]; fetched: Promise<void> } | undefined;
  #failure: unknown;

  constructor(session: Session, supply: ObjectSupply) {
    this.#session = session;
    this.#supply = supply;
  }

  /** The full id of the commit that a hex id names, if the clone has it. */
  async commitId(id: string): Promise<string | undefined> {
    return (await this.#ask("info", `${id}^{commit}`))?.id;
  }

  /** File readers take any failure for a broken file. This brings back one that was the network's or git's. */
  throwIfFailed(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Ends the reading process. A later read starts another. */
  async close(): Promise<void> {
    const running = this.#catFile;
    this.#catFile = undefined;
    await running?.close();
  }

  #read(id: string): Promise<GitObject | undefined> {
    return cached(this.#reads, id, async () => {
      try {
        const object = await this.#ask("contents", id);
        if (object) return object;
        await this.#fetchWithOthers(id);
        return await this.#ask("contents", id);
      } catch (error) {
        throw this.#failure ??= error;
      } finally {
        this.#reads.delete(id);
      }
    });
  }

  #fetchWithOthers(id: string): Promise<void> {
    if (!this.#batch) {
      const ids: string[] = [];
      const fetched = this.#untilReadersWait().then(() => {
        this.#batch = undefined;
        return this.#supply.fetchBlobs(ids);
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
    // Seen through an empty repository, an absent object is just missing. In the clone, git would fetch each singly.
    this.#catFile ??= new CatFile(this.#session.git, {
      env: {
        GIT_DIR: emptyRepository(this.#session.root),
        GIT_OBJECT_DIRECTORY: join(this.#supply.folder(), ".git", "objects"),
      },
    });
    return this.#catFile.ask(command, name);
  }
}

function emptyRepository(root: string): string {
  const folder = join(stateFolder(root), "empty.git");
  const head = "ref: refs/heads/none\n";
  Deno.mkdirSync(join(folder, "refs"), { recursive: true });
  if (readText(join(folder, "HEAD")) !== head) writeAtomically(join(folder, "HEAD"), head);
  return folder;
}
