import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { findClone, TakenNames } from "../../store/layout.ts";
import { lockNameFor } from "../../store/lock.ts";
import { withLock } from "../../store/with_lock.ts";
import { cached, Semaphore } from "../../util/concurrency.ts";
import { Clone, type CloneRequest } from "./clone.ts";
import { Remote } from "./remote.ts";

/** One host may take this share of the jobs, so that a slow one does not hold up the others. */
const HOST_SHARE = 0.75;

/** One run's way to repositories: side by side, within the limits on jobs, and each under its lock. */
export class Clones {
  readonly #session: Session;
  readonly #jobs: Semaphore;
  readonly #hosts = new Map<string, Semaphore>();
  readonly #remotes = new Map<string, Remote>();

  constructor(session: Session) {
    this.#session = session;
    this.#jobs = new Semaphore(session.jobs);
  }

  remote(repository: Repository): Remote {
    return cached(this.#remotes, repository.id, () => new Remote(this.#session, repository));
  }

  /** Runs a job once the limits allow one more for this host. */
  admit<T>(host: string, job: () => Promise<T>): Promise<T> {
    const places = Math.ceil(this.#session.jobs * HOST_SHARE);
    return cached(this.#hosts, host, () => new Semaphore(places)).run(() => this.#jobs.run(job));
  }

  /** Works with a repository's clone. A new one stays only if `work` publishes it. */
  async use<T>(repository: Repository, request: CloneRequest, work: (clone: Clone) => Promise<T>): Promise<T> {
    await this.#session.git.checkVersion();
    const remote = this.remote(repository);
    // The user's clone of a fork goes by the fork's name.
    const name = findClone(new TakenNames(request.parent), repository, request.folder)?.clone.lockName ??
      lockNameFor(repository.name);
    const admit = (job: () => Promise<T>): Promise<T> => this.admit(hostOf(repository), job);
    return withLock(this.#session, { name, task: remote.task, admit }, async (lock) => {
      await using clone = new Clone(this.#session, remote, lock, request);
      return await work(clone);
    });
  }
}

export function hostOf(repository: Repository): string {
  return repository.id.split("/", 1)[0];
}
