import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { readUpstreamRefs, type Refs, RemoteError } from "../../io/mod.ts";
import { findClone, lockNameFor, TakenNames, withLock } from "../../store/mod.ts";
import { debug, Semaphore } from "../../util/mod.ts";
import { Clone, type CloneRequest } from "./clone.ts";
import { Remote, type WrittenAddress } from "./remote.ts";

/** One host may take this share of the jobs, so that a slow one does not hold up the others. */
const HOST_SHARE = 0.75;

/** A repository's refs, and its clone in the study folder if there is one. */
interface ListedRefs {
  readonly refs: Refs;
  readonly clone?: Pick<Clone, "folder" | "remoteName">;
}

/** Opens the clones of one run: in parallel, within the limit on jobs, and each under its lock. */
export class Clones {
  readonly #session: Session;
  readonly #jobs: Semaphore;
  readonly #hosts = new Map<string, Semaphore>();
  readonly #remotes = new Map<string, Remote>();
  readonly #listed = new Map<string, Promise<ListedRefs>>();

  constructor(session: Session) {
    this.#session = session;
    this.#jobs = new Semaphore(session.jobs);
  }

  /** Notes how the project or the user wrote a repository's address. */
  addAddress(repository: Repository, written: WrittenAddress): void {
    this.#remote(repository).addAddress(written);
  }

  /** Runs a job once the limits allow one more for this host. */
  admit<T>(host: string, job: () => Promise<T>): Promise<T> {
    const slots = Math.ceil(this.#session.jobs * HOST_SHARE);
    return this.#hosts.getOrInsertComputed(host, () => new Semaphore(slots)).run(() => this.#jobs.run(job));
  }

  /** Runs `work` on a repository's clone. A new clone is kept only if `work` moves it into place. */
  async use<T>(repository: Repository, request: CloneRequest, work: (clone: Clone) => Promise<T>): Promise<T> {
    await this.#session.git.checkVersion();
    const remote = this.#remote(repository);
    // A user's clone of a fork has the fork's lock, even when it is used for the upstream repository.
    const name = findClone(new TakenNames(request.parent), repository, request.folder)?.clone.lockName ??
      lockNameFor(repository.name);
    const admit = (job: () => Promise<T>): Promise<T> => this.admit(hostName(repository), job);
    return withLock(this.#session, { name, task: remote.task, admit }, async (lock) => {
      await using clone = new Clone(this.#session, remote, lock, request);
      return await work(clone);
    });
  }

  /** Lists upstream's refs and writes nothing. If upstream cannot be reached, the record of its clone in `parent` answers. */
  listRefs(repository: Repository, parent: string): Promise<ListedRefs> {
    const list = async (): Promise<ListedRefs> => {
      const remote = this.#remote(repository);
      const found = findClone(new TakenNames(parent), repository);
      if (!found) return { refs: await remote.list({ near: parent }) };
      const clone = { folder: found.clone.folder, remoteName: found.remote };
      try {
        return { clone, refs: await remote.list(clone) };
      } catch (error) {
        if (!(error instanceof RemoteError)) throw error;
        debug(`listing the refs of ${repository.url}`, error);
        return { clone, refs: readUpstreamRefs(clone.folder, repository.id) };
      }
    };
    return this.#listed.getOrInsertComputed(repository.id, () => this.admit(hostName(repository), list));
  }

  #remote(repository: Repository): Remote {
    return this.#remotes.getOrInsertComputed(repository.id, () => new Remote(this.#session, repository));
  }
}

function hostName(repository: Repository): string {
  return repository.id.split("/", 1)[0];
}
