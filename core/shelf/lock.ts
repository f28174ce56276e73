import { join } from "node:path";
import { cached, Semaphore } from "../concurrency.ts";
import type { Session } from "../session.ts";
import { folderName } from "./folder_names.ts";
import { stateFolder } from "./stored.ts";

/** Proof that a lock is held. */
export interface Lock {
  readonly name: string;
  /** When the last holder took it, if that run died without letting go. */
  readonly abandonedSince?: Date;
}

const queues = new Map<string, Semaphore>();
const POLL_MS = 25;

/**
 * The lock for everything named after a repository or an archive. Repositories of one name share it, as they compete
 * for the same folder.
 */
export function lockNameOf(name: string): string {
  return folderName(name).toLowerCase();
}

/**
 * Runs `work` under a lock that the system frees if this process dies. `admit` wraps the part that comes after this
 * process's own queue, so that a limit on jobs is not used up by waiting there.
 */
export function withLock<T>(
  session: Session,
  { name, task, admit = (job) => job() }: {
    name: string;
    task?: string;
    admit?: (job: () => Promise<T>) => Promise<T>;
  },
  work: (lock: Lock) => Promise<T>,
): Promise<T> {
  const folder = join(stateFolder(session.root), "locks");
  const path = join(folder, `${name}.lock`);
  return cached(queues, path, () => new Semaphore(1)).run(() =>
    admit(async () => {
      session.signal.throwIfAborted();
      Deno.mkdirSync(folder, { recursive: true });
      using file = Deno.openSync(path, { read: true, write: true, create: true });
      for (let tries = 0; !file.tryLockSync(true); tries++) {
        if (tries === 0 && task) session.emit({ type: "waiting", task });
        await new Promise((resolve) => setTimeout(resolve, POLL_MS));
        session.signal.throwIfAborted();
      }
      // The file has a size while it is held. Setting one needs no free space, so a full disk can still be cleared.
      const { size, mtime } = file.statSync();
      if (!size) file.truncateSync(1);
      try {
        return await work({ name, abandonedSince: size && mtime ? mtime : undefined });
      } finally {
        file.truncateSync(0);
        if (task) session.emit({ type: "done", task });
      }
    })
  );
}
