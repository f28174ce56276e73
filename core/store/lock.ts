import { dirname, join } from "node:path";
import type { Session } from "../context/session.ts";
import { stateFolder } from "../io/files/state_file.ts";
import { RUN_ID } from "../io/git/process_tree.ts";
import { cached, pause, Semaphore } from "../util/concurrency.ts";
import { folderName } from "../util/folder_names.ts";

/** Proof that a lock is held. */
export interface Lock {
  readonly name: string;
}

/** A run that died while it held a lock. */
export interface DeadHolder {
  /** Absent if the disk had no room for it. */
  readonly runId?: string;
  /** When it took the lock, and when it was last known to be alive, in milliseconds. */
  readonly since: number;
  readonly until: number;
}

const queues = new Map<string, Semaphore>();
const POLL_MS = 25;
const HEARTBEAT_MS = 5000;

/**
 * The lock for everything named after a repository or an archive. Repositories of one name share it, as they compete
 * for the same folder.
 */
export function lockNameFor(name: string): string {
  return folderName(name).toLowerCase();
}

/**
 * Runs `work` under a lock that the system frees if this process dies; what a dead holder left is cleared first.
 * `admit` wraps the part that comes after this process's own queue, so that a limit on jobs is not used up by waiting there.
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
  const path = lockFile(session.root, name);
  return cached(queues, path, () => new Semaphore(1)).run(() =>
    admit(async () => {
      session.signal.throwIfAborted();
      Deno.mkdirSync(dirname(path), { recursive: true });
      using file = Deno.openSync(path, { read: true, write: true, create: true });
      try {
        for (let tries = 0; !file.tryLockSync(true); tries++) {
          if (tries === 0 && task) session.emit({ type: "waiting", task });
          await pause(POLL_MS, session.signal);
        }
        const dead = lastHolder(file);
        if (dead) await (await import("./recovery.ts")).recover(session.root, { name }, dead);
        using _held = markAsHeld(file);
        return await work({ name });
      } finally {
        if (task) session.emit({ type: "done", task });
      }
    })
  );
}

/** Whether a live run holds the lock. Asking writes nothing. */
export function isHeld(root: string, name: string): boolean {
  try {
    using file = Deno.openSync(lockFile(root, name));
    return !file.tryLockSync(false);
  } catch {
    return false;
  }
}

function lockFile(root: string, name: string): string {
  return join(stateFolder(root), "locks", `${name}.lock`);
}

/** The file has a size for as long as it is held, and its time is kept fresh. */
function markAsHeld(file: Deno.FsFile): Disposable {
  const ifPossible = (change: () => unknown): void => void Promise.try(change).catch(() => {});
  // Setting a size needs no free space, so a full disk can still be cleared.
  file.truncateSync(1);
  file.seekSync(0, Deno.SeekMode.Start);
  ifPossible(() => file.writeSync(new TextEncoder().encode(`${RUN_ID} ${Date.now()}\n`)));
  const heartbeat = setInterval(() => ifPossible(() => file.utimeSync(new Date(), new Date())), HEARTBEAT_MS);
  return {
    [Symbol.dispose](): void {
      clearInterval(heartbeat);
      file.truncateSync(0);
    },
  };
}

function lastHolder(file: Deno.FsFile): DeadHolder | undefined {
  const { size, mtime } = file.statSync();
  if (!size) return undefined;
  const bytes = new Uint8Array(64);
  file.readSync(bytes);
  const [, runId, since] = /^([0-9a-f-]{36}) (\d+)\n/.exec(new TextDecoder().decode(bytes)) ?? [];
  const until = mtime?.getTime() ?? Date.now();
  return { runId, since: Math.min(Number(since ?? until), until), until };
}
