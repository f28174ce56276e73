import { basename, dirname, join } from "node:path";
import { StudyError, UsageError } from "../errors.ts";
import { statOf } from "../files/stamps.ts";
import { linkWorktree } from "../git/on_disk.ts";
import { realPath, type Session } from "../session.ts";
import { readIndex } from "../shelf/index_file.ts";
import { stagingOwner } from "../shelf/staging.ts";
import { stateFolder } from "../shelf/stored.ts";
import { keepBooks, tidyBooks } from "./books.ts";
import { chooseAll, userPath } from "./choose.ts";
import { changePlaces } from "./hold.ts";
import { type HeldPackage, packagesIn } from "./packages.ts";
import { hasFiles, type Inventory, type Place, takeInventory } from "./places.ts";
import { relinkSubmodules } from "./submodules.ts";
import { isWithin, lstatOf } from "../files/walk.ts";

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
  readonly packages: readonly HeldPackage[];
}

/** Moves one worktree or archive to a new path, or into a folder that exists. */
export async function move(
  session: Session,
  filter: string,
  destination: string,
  { force = 0 }: MoveOptions = {},
): Promise<MoveReport> {
  const inventory = await takeInventory(session);
  const place = theOne(filter, [...(await chooseAll(session, inventory, [filter])).places.keys()]);
  const typed = userPath(session, destination);
  const to = statOf(typed)?.isDirectory || /[\\/]$/.test(destination) ? join(typed, basename(place.folder)) : typed;
  const change = async (now: Place): Promise<MoveReport> => {
    checkMovable(session, now, force);
    checkDestination(session, inventory, to);
    // Noted first, so that `repair` finds it if this run dies halfway.
    await keepBooks(session, inventory.shelf, [to]);
    rename(now.folder, to);
    if (now.link) {
      linkWorktree(now.link.admin, to);
      await relinkSubmodules(session, to, now.link.admin);
    }
    return { from: now.folder, worktree: to, packages: packagesIn(to, now.records) };
  };
  const [result] = await changePlaces<Place, MoveReport | StudyError>(session, [place], change, (_, error) => error);
  if (result instanceof StudyError) throw result;
  await tidyBooks(session, inventory.shelf);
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
    throw new StudyError(`${folder} cannot be moved: ${problem}`, { hint: "run `study-deps repair` first" });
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
  if (lstatOf(to)) throw new StudyError(`${to} is in the way`, { hint });
  const folders = [...shelf.clones, ...places.filter(hasFiles)].map(({ folder }) => realPath(folder));
  const around = [stateFolder(root), ...folders].find((folder) => isWithin(to, folder));
  if (around) throw new StudyError(`${to} is inside ${around}, and would be removed with it`, { hint });
  if (to.split(/[\\/]/).some(stagingOwner)) throw new StudyError(`${to} is named like a leftover of ours`, { hint });
  if (places.some(({ folder }) => folder === to)) {
    throw new StudyError(`git still has a record of another worktree at ${to}`, {
      hint: `run \`study-deps prune\` first, or ${hint}`,
    });
  }
}

function rename(from: string, to: string): void {
  Deno.mkdirSync(dirname(to), { recursive: true });
  try {
    Deno.renameSync(from, to);
  } catch (cause) {
    if ((cause as { code?: string }).code !== "EXDEV") throw cause;
    throw new StudyError(`${to} is on another disk`, {
      hint: "move it there yourself, then run `study-deps repair <new path>`",
      cause,
    });
  }
}
