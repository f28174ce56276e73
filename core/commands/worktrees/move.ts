import { basename, dirname, join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  copyFolder,
  isInFolder,
  linkWorktree,
  realPath,
  relinkSubmodules,
  stateFolder,
  tryLstat,
  tryStat,
} from "../../io/mod.ts";
import {
  changeEntries,
  deleteAtomically,
  deleteTree,
  FORCE_PAST_LOCK,
  type Lock,
  makeStaging,
  packagesIn,
  readIndex,
  renameFolder,
  searchStore,
  stagingOwner,
  type StoreContents,
  type StoredPackage,
  type StoreEntry,
  syncIndex,
  trySyncIndex,
} from "../../store/mod.ts";
import { StudyError, UsageError } from "../../util/mod.ts";
import { resolveUserPath, selectEntries } from "./select_entries.ts";

/** How to move. */
export interface MoveOptions {
  /** 2 moves it even if it is locked, as in git. */
  readonly force?: number;
}

/** What `move` did. */
export interface MoveReport {
  /** Where it was. */
  readonly from: string;
  /** Where it is now. */
  readonly worktree: string;
  /** The releases in it, with their new paths. */
  readonly packages: readonly StoredPackage[];
}

/** Moves one worktree or archive to a new path, or into a folder that exists, on any disk. */
export async function move(
  session: Session,
  filter: string,
  destination: string,
  { force = 0 }: MoveOptions = {},
): Promise<MoveReport> {
  const store = await searchStore(session);
  const entry = onlyEntry(filter, [...(await selectEntries(session, store, [filter])).entries.keys()]);
  const path = resolveUserPath(session, destination);
  const to = tryStat(path)?.isDirectory || /[\\/]$/.test(destination) ? join(path, basename(entry.folder)) : path;
  const apply = async (current: StoreEntry, lock: Lock): Promise<MoveReport> => {
    checkMovable(session, current, force);
    checkDestination(session, store, to);
    // The index gets the new path first, so that `repair` finds the folder if this run is killed halfway.
    await syncIndex(session, store, { folders: [to], refresh: true });
    await moveEntry(session, current, to, lock);
    return { from: current.folder, worktree: to, packages: packagesIn(to, current.records) };
  };
  const [result] = await changeEntries<MoveReport | StudyError>(session, [{ entry, apply, fail: (error) => error }]);
  if (result instanceof StudyError) throw result;
  await trySyncIndex(session, store, { refresh: true });
  return result;
}

/** The one entry that a filter matched. Missing worktrees count only if nothing else matched. */
function onlyEntry(filter: string, entries: readonly StoreEntry[]): StoreEntry {
  const folders = entries.filter(({ state }) => state !== "missing");
  if (folders.length <= 1) return folders[0] ?? entries[0];
  throw new UsageError(
    [`\`${filter}\` stands for ${folders.length} worktrees:`, ...folders.map(({ folder }) => folder)].join("\n"),
    { hint: "name one, by its version or its path" },
  );
}

function checkMovable({ root }: Session, { kind, state, folder, locked, problem }: StoreEntry, force: number): void {
  if (problem) {
    const hint = state === "missing"
      ? "if you moved it, run `study-deps repair <new path>`; otherwise `add` creates it again"
      : "run `study-deps repair` first";
    throw new StudyError(`${folder} cannot be moved: ${problem}`, { hint });
  }
  if (locked !== undefined && force < FORCE_PAST_LOCK) {
    throw new StudyError(`${folder} is locked${locked && `: ${locked}`}`, {
      hint: "`study-deps unlock` it, or give `--force` twice",
    });
  }
  if (kind === "archive" && readIndex(root).state === "newer") {
    throw new StudyError("the archive's new path cannot be recorded, because a newer study-deps wrote the index", {
      hint: "upgrade study-deps",
    });
  }
}

function checkDestination({ root }: Session, { clones, entries }: StoreContents, to: string): void {
  const hint = "choose another path";
  if (tryLstat(to)) throw new StudyError(`${to} is in the way`, { hint });
  const folders = [...clones, ...entries.filter(({ state }) => state !== "missing")].map(({ folder }) =>
    realPath(folder)
  );
  const container = [stateFolder(root), ...folders].find((folder) => isInFolder(to, folder));
  if (container) throw new StudyError(`${to} is inside ${container}, and would be removed with it`, { hint });
  if (to.split(/[\\/]/).some(stagingOwner)) {
    throw new StudyError(`${to} is named like a temporary folder of study-deps`, { hint });
  }
  if (entries.some(({ folder }) => folder === to)) {
    throw new StudyError(`git still has a record of another worktree at ${to}`, {
      hint: `run \`study-deps prune\` first, or ${hint}`,
    });
  }
}

/** Renames an entry, or copies it to another disk. The original is deleted only after git is linked to the copy. */
async function moveEntry(session: Session, entry: StoreEntry, to: string, lock: Lock): Promise<void> {
  Deno.mkdirSync(dirname(to), { recursive: true });
  const isRenamed = tryRename(entry.folder, to);
  if (!isRenamed) await copyIntoPlace(session, entry.folder, to, lock);
  if (entry.kind === "worktree") linkWorktree(entry.admin, to);
  if (!isRenamed) deleteAtomically(session, entry.folder, lock);
  if (entry.kind === "worktree") await relinkSubmodules(session.git, to, entry.admin);
}

/** Returns `false` if `to` is on another disk. */
function tryRename(from: string, to: string): boolean {
  try {
    renameFolder(from, to);
    return true;
  } catch (error) {
    if (error instanceof Error && "code" in error && error.code === "EXDEV") return false;
    throw error;
  }
}

async function copyIntoPlace({ signal }: Session, from: string, to: string, lock: Lock): Promise<void> {
  const staging = makeStaging(dirname(to), lock);
  try {
    const staged = join(staging, basename(to));
    await copyFolder(from, staged, signal);
    Deno.renameSync(staged, to);
  } finally {
    deleteTree(staging);
  }
}
