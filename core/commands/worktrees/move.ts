import { basename, dirname, join } from "node:path";
import type { Session } from "../../context/session.ts";
import { copyFolder } from "../../io/files/copy.ts";
import { realPath, tryLstat, tryStat } from "../../io/files/fs.ts";
import { stateFolder } from "../../io/files/state_file.ts";
import { isInFolder } from "../../io/files/walk.ts";
import { linkWorktree } from "../../io/git/on_disk.ts";
import { relinkSubmodules } from "../../io/git/submodules.ts";
import { readIndex } from "../../store/index_file.ts";
import type { Lock } from "../../store/lock.ts";
import { packagesIn, type StoredPackage } from "../../store/packages.ts";
import { makeStaging, stagingOwner } from "../../store/staging.ts";
import { syncIndex, trySyncIndex } from "../../store/sync_index.ts";
import { StudyError, UsageError } from "../../util/errors.ts";
import { chooseAll, userPath } from "./choose.ts";
import { deleteTree, discard } from "./discard.ts";
import { changePlaces } from "./hold.ts";
import { hasFiles, type Inventory, type Place, takeInventory } from "./places.ts";

/** How to move. */
export interface MoveOptions {
  /** 2 moves one that is locked, as in git. */
  readonly force?: number;
}

/** What `move` did. */
export interface MoveReport {
  /** Where it was. */
  readonly from: string;
  /** Where it is now. */
  readonly worktree: string;
  /** The releases that it holds, with their new paths. */
  readonly packages: readonly StoredPackage[];
}

/** Moves one worktree or archive to a new path, or into a folder that exists, on any disk. */
export async function move(
  session: Session,
  filter: string,
  destination: string,
  { force = 0 }: MoveOptions = {},
): Promise<MoveReport> {
  const inventory = await takeInventory(session);
  const place = theOne(filter, [...(await chooseAll(session, inventory, [filter])).places.keys()]);
  const typed = userPath(session, destination);
  const to = tryStat(typed)?.isDirectory || /[\\/]$/.test(destination) ? join(typed, basename(place.folder)) : typed;
  const change = async (now: Place, lock: Lock): Promise<MoveReport> => {
    checkMovable(session, now, force);
    checkDestination(session, inventory, to);
    // Noted first, so that `repair` finds it if this run dies halfway.
    await syncIndex(session, inventory.shelf, { folders: [to], refresh: true });
    await relocate(session, now, to, lock);
    return { from: now.folder, worktree: to, packages: packagesIn(to, now.records) };
  };
  const [result] = await changePlaces<Place, MoveReport | StudyError>(session, [place], change, (_, error) => error);
  if (result instanceof StudyError) throw result;
  await trySyncIndex(session, inventory.shelf, { refresh: true });
  return result;
}

function theOne(filter: string, places: readonly Place[]): Place {
  const present = places.filter(hasFiles);
  if (present.length <= 1) return present[0] ?? places[0];
  throw new UsageError(
    [`\`${filter}\` stands for ${present.length} worktrees:`, ...present.map(({ folder }) => folder)].join("\n"),
    { hint: "name one, by its version or its path" },
  );
}

function checkMovable({ root }: Session, { kind, folder, locked, problem }: Place, force: number): void {
  if (problem) {
    const hint = kind === "vanished"
      ? "if you moved it, run `study-deps repair <new path>`; else `add` makes it again"
      : "run `study-deps repair` first";
    throw new StudyError(`${folder} cannot be moved: ${problem}`, { hint });
  }
  if (locked !== undefined && force < 2) {
    throw new StudyError(`${folder} is locked${locked && `: ${locked}`}`, {
      hint: "`study-deps unlock` it, or give `--force` twice",
    });
  }
  if (kind === "archive" && readIndex(root).state === "newer") {
    throw new StudyError("a moved archive is found by the index, which a newer study-deps wrote", {
      hint: "upgrade study-deps",
    });
  }
}

function checkDestination({ root }: Session, { shelf, places }: Inventory, to: string): void {
  const hint = "choose another path";
  if (tryLstat(to)) throw new StudyError(`${to} is in the way`, { hint });
  const folders = [...shelf.clones, ...places.filter(hasFiles)].map(({ folder }) => realPath(folder));
  const around = [stateFolder(root), ...folders].find((folder) => isInFolder(to, folder));
  if (around) throw new StudyError(`${to} is inside ${around}, and would be removed with it`, { hint });
  if (to.split(/[\\/]/).some(stagingOwner)) throw new StudyError(`${to} is named like a leftover of ours`, { hint });
  if (places.some(({ folder }) => folder === to)) {
    throw new StudyError(`git still has a record of another worktree at ${to}`, {
      hint: `run \`study-deps prune\` first, or ${hint}`,
    });
  }
}

/** Renames it, or copies it to another disk. The original goes only once the copy is whole and git knows of it. */
async function relocate(session: Session, { folder, link }: Place, to: string, lock: Lock): Promise<void> {
  Deno.mkdirSync(dirname(to), { recursive: true });
  const isRenamed = renameOnOneDisk(folder, to);
  if (!isRenamed) await copyIntoPlace(session, folder, to, lock);
  if (link) linkWorktree(link.admin, to);
  if (!isRenamed) discard(session, folder, lock);
  if (link) await relinkSubmodules(session.git, to, link.admin);
}

/** `false` if `to` is on another disk. */
function renameOnOneDisk(from: string, to: string): boolean {
  try {
    Deno.renameSync(from, to);
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "EXDEV") return false;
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
