import { type FileChange, findChanges, type StoreEntry } from "../store/mod.ts";
import { asStudyError, debug, Semaphore, type StudyError } from "../util/mod.ts";
import type { Run } from "./run.ts";

const byRun = new WeakMap<Run, Edits>();

/** How the stored folders that one run hands out differ from their commits or archives. */
export class Edits {
  /** The changed files of each folder that was checked. */
  readonly found = new Map<string, readonly FileChange[]>();
  /** Why a folder could not be checked. */
  readonly failures = new Map<string, StudyError>();
  readonly #checks = new Map<string, Promise<void>>();
  readonly #jobs: Semaphore;

  private constructor(private readonly run: Run) {
    this.#jobs = new Semaphore(run.session.jobs);
  }

  static of(run: Run): Edits {
    return byRun.getOrInsertComputed(run, () => new Edits(run));
  }

  /** Checks a folder once, however many packages share it. What the run itself created needs no check. */
  async check(entry: StoreEntry): Promise<void> {
    const { session, created } = this.run;
    if (created.has(entry.kind === "worktree" ? entry.admin : entry.folder)) return;
    await this.#checks.getOrInsertComputed(entry.folder, () =>
      this.#jobs.run(async () => {
        try {
          this.found.set(entry.folder, (await findChanges(session, entry)).filter(({ kind }) => kind !== "staged"));
        } catch (error) {
          session.signal.throwIfAborted();
          debug(`checking ${entry.folder}`, error);
          this.failures.set(entry.folder, asStudyError(error));
        }
      }));
  }
}
