import { dirname, join } from "node:path";
import type { Session } from "../context/mod.ts";
import {
  isLeftByFetch,
  killOrphanedGits,
  listFolder,
  RUN_ID,
  stateFolder,
  tryFile,
  tryRemove,
  tryStat,
} from "../io/mod.ts";
import { pause, Semaphore } from "../util/mod.ts";
import { readStore } from "./contents.ts";
import { type Lock, stagingOwner, sweepClone } from "./staging.ts";

// The lock files that keep concurrent runs apart. They are unrelated to `study-deps lock`.

interface LockRequest<T> {
  readonly name: string;
  /** The task to show as waiting while another process has the lock. */
  readonly task?: string;
  /** Applies a limit on jobs. It is called after this process's own queue, so that waiting there takes no job slot. */
  readonly admit?: (job: () => Promise<T>) => Promise<T>;
}

/** A blocking wait for a lock cannot be cancelled, so the lock is polled. */
const POLL_MS = 25;
/** How often a run updates its lock file's time, which tells recovery roughly when the run was killed. */
const HEARTBEAT_MS = 5000;
/** Enough for a run's id and a time. */
const MARK_BYTES = 64;
/** Some file systems round times to two seconds. */
const TIME_RESOLUTION_MS = 2000;
/** A busy run may have been this late with its last heartbeat. */
const MAX_HEARTBEAT_DELAY_MS = 60_000;

/** The jobs of this process that wait for each lock file. */
const queues = new Map<string, Semaphore>();

/**
 * Runs `work` under a lock, which the system releases if this process is killed. If the last run to take the lock was
 * killed, its unfinished work is cleaned up first.
 */
export function withLock<T>(
  session: Session,
  { name, task, admit = (job) => job() }: LockRequest<T>,
  work: (lock: Lock) => T | Promise<T>,
): Promise<T> {
  const path = lockPath(session.root, name);
  return queues.getOrInsertComputed(path, () => new Semaphore(1)).run(() =>
    admit(async () => {
      session.signal.throwIfAborted();
      Deno.mkdirSync(dirname(path), { recursive: true });
      using file = Deno.openSync(path, { read: true, write: true, create: true });
      try {
        for (let tries = 0; !file.tryLockSync(true); tries++) {
          if (tries === 0 && task) session.emit({ type: "waiting", task });
          await pause(POLL_MS, session.signal);
        }
        if (file.statSync().size) await cleanUpKilledRun(file, session.root, { name });
        using _mark = markInUse(file);
        return await work({ name });
      } finally {
        if (task) session.emit({ type: "done", task });
      }
    })
  );
}

function lockPath(root: string, name: string): string {
  return join(stateFolder(root), "locks", `${name}.lock`);
}

/** Whether a running process has the lock. It writes nothing. */
export function isLockTaken(root: string, name: string): boolean {
  using file = tryFile(`opening the lock ${name}`, () => Deno.openSync(lockPath(root, name)));
  return tryFile(`testing the lock ${name}`, () => file?.tryLockSync(false)) === false;
}

/** Marks a lock file as in use until disposed. If the next run finds the file not empty, this one was killed. */
function markInUse(file: Deno.FsFile): Disposable {
  // Setting the size needs no free space, so `remove` still works on a full disk.
  file.truncateSync(1);
  file.seekSync(0, Deno.SeekMode.Start);
  tryFile("writing a lock file", () => file.writeSync(new TextEncoder().encode(`${RUN_ID} ${Date.now()}\n`)));
  const touch = (): void => file.utimeSync(new Date(), new Date());
  const heartbeat = setInterval(() => tryFile("touching a lock file", touch), HEARTBEAT_MS);
  return {
    [Symbol.dispose](): void {
      clearInterval(heartbeat);
      file.truncateSync(0);
    },
  };
}

/**
 * Removes what a killed run left under this lock, in every language folder. Git's own lock files are removed only if
 * they date from that run, because the user may be running git in the clone.
 */
async function cleanUpKilledRun(lockFile: Deno.FsFile, root: string, lock: Lock): Promise<void> {
  const until = lockFile.statSync().mtime?.getTime() ?? Date.now();
  const mark = new Uint8Array(MARK_BYTES);
  lockFile.readSync(mark);
  // The run's id and start time are absent if the disk was too full to write them.
  const [, runId, started] = /^([0-9a-f-]{36}) (\d+)\n/.exec(new TextDecoder().decode(mark)) ?? [];
  const since = Math.min(Number(started ?? until), until);
  if (runId) await killOrphanedGits(runId);
  const isFromRun = (path: string): boolean => {
    const time = tryStat(path)?.mtime?.getTime() ?? 0;
    return time >= since - TIME_RESOLUTION_MS && time <= until + MAX_HEARTBEAT_DELAY_MS;
  };
  const { clones, staging } = readStore(root);
  for (const { folder } of clones.filter(({ lockName }) => lockName === lock.name)) {
    sweepClone(folder, lock);
    const gitDir = join(folder, ".git");
    [...findUnfinishedAdmins(gitDir), ...findTemporaryFiles(gitDir)].filter(isFromRun).forEach(tryRemove);
  }
  staging.filter((folder) => stagingOwner(folder) === lock.name).forEach(tryRemove);
}

/** Finds the folders in `.git/worktrees` that git created but had not yet linked to a worktree. */
function findUnfinishedAdmins(gitDir: string): string[] {
  return listFolder(join(gitDir, "worktrees"))
    .map(({ name }) => join(gitDir, "worktrees", name))
    .filter((admin) => !tryStat(join(admin, "gitdir"))?.size);
}

/** Finds git's lock files, its partial packs, and its temporary files and ours. */
function findTemporaryFiles(folder: string): string[] {
  return listFolder(folder).flatMap(({ name, isFolder, isLink }) => {
    const path = join(folder, name);
    if (isFolder) return isLink ? [] : findTemporaryFiles(path);
    // A tag or a branch may be named like a temporary file, but never ends in `.lock`.
    const isRef = /[\\/]\.git[\\/](?:logs[\\/])?refs[\\/]/.test(path);
    const isTemporary = !isRef && /^packed-refs\.new$|^shallow_|\.\d+\.tmp$/.test(name);
    return name.endsWith(".lock") || isTemporary || isLeftByFetch(path) ? [path] : [];
  });
}
