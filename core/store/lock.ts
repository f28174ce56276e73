import { join } from "node:path";
import { tryFile } from "../io/files/fs.ts";
import { stateFolder } from "../io/files/state_file.ts";
import { RUN_ID } from "../io/git/process_tree.ts";
import { folderName } from "../util/folder_names.ts";

// The lock files that keep concurrent runs apart; `withLock` takes them. They are unrelated to `study-deps lock`.

/** Proof that the caller has taken a lock. */
export interface Lock {
  readonly name: string;
}

/** A run that was killed while it had a lock. */
export interface KilledRun {
  /** Absent if the disk was too full to write it. */
  readonly runId?: string;
  /** When it took the lock, in milliseconds. */
  readonly since: number;
  /** When it was last known to be alive. */
  readonly until: number;
}

/** How often a run updates its lock file's time, which tells recovery roughly when the run was killed. */
const HEARTBEAT_MS = 5000;
/** Enough for a run's id and a time. */
const MARK_BYTES = 64;

/**
 * The name of the lock for a repository or an archive. Repositories with the same name share a lock, because they
 * compete for the same folder names.
 */
export function lockNameFor(name: string): string {
  return folderName(name).toLowerCase();
}

export function lockPath(root: string, name: string): string {
  return join(stateFolder(root), "locks", `${name}.lock`);
}

/** Whether a running process has the lock. It writes nothing. */
export function isLockTaken(root: string, name: string): boolean {
  using file = tryFile(`opening the lock ${name}`, () => Deno.openSync(lockPath(root, name)));
  return tryFile(`testing the lock ${name}`, () => file?.tryLockSync(false)) === false;
}

/** Marks a lock file as in use until disposed. If the next run finds the file not empty, this one was killed. */
export function markInUse(file: Deno.FsFile): Disposable {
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

/** Reads the mark that a killed run left in a lock file, if there is one. */
export function readKilledRun(file: Deno.FsFile): KilledRun | undefined {
  const { size, mtime } = file.statSync();
  if (!size) return undefined;
  const bytes = new Uint8Array(MARK_BYTES);
  file.readSync(bytes);
  const [, runId, since] = /^([0-9a-f-]{36}) (\d+)\n/.exec(new TextDecoder().decode(bytes)) ?? [];
  const until = mtime?.getTime() ?? Date.now();
  return { runId, since: Math.min(Number(since ?? until), until), until };
}
