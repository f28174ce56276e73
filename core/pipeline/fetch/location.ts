import { basename, dirname, join } from "node:path";
import type { Repository } from "../../api/mod.ts";
import { tryRemove } from "../../io/mod.ts";
import {
  cloneNames,
  findClone,
  type Lock,
  makeStaging,
  sweepClone,
  sweepStaging,
  TakenNames,
} from "../../store/mod.ts";

/** Where a repository's clone is, or will be. A new one is built in a staging folder, and then renamed into place. */
export class CloneLocation {
  readonly folder: string;
  /** The name of the remote that leads to the repository. */
  readonly remoteName: string;
  readonly existed: boolean;
  readonly #lock: Lock;
  #staging: string | undefined;

  /** Finds the clone at `folder` or in `parent`, and deletes what killed runs left there. */
  constructor(repository: Repository, lock: Lock, { parent, folder }: { parent: string; folder?: string }) {
    sweepStaging(parent, lock);
    const taken = new TakenNames(parent);
    const found = findClone(taken, repository, folder);
    this.folder = found?.clone.folder ?? taken.claim(cloneNames(repository));
    this.remoteName = found?.remote ?? "origin";
    this.existed = found !== undefined;
    this.#lock = lock;
    if (found) sweepClone(this.folder, lock);
  }

  /** Where the clone is now. */
  get current(): string {
    return this.#staging ? join(this.#staging, basename(this.folder)) : this.folder;
  }

  get isStaged(): boolean {
    return this.#staging !== undefined;
  }

  /** Creates a new staging folder, and returns the path at which to create the clone. */
  stage(): string {
    this.discard();
    this.#staging = makeStaging(dirname(this.folder), this.#lock);
    return this.current;
  }

  moveIntoPlace(): void {
    Deno.renameSync(this.current, this.folder);
    this.discard();
  }

  discard(): void {
    if (this.#staging) tryRemove(this.#staging);
    this.#staging = undefined;
  }
}
