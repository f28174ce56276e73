import { basename, dirname, resolve } from "node:path";
import type { Session } from "../../context/session.ts";
import { realPath, tryStat } from "../../io/files/fs.ts";
import { isInFolder } from "../../io/files/walk.ts";
import {
  readStore,
  readStoredArchive,
  readStoredClone,
  type StoreContents,
  type StoredArchive,
  type StoredClone,
  type StoredWorktree,
} from "../../store/contents.ts";
import { lockNameFor } from "../../store/lock.ts";
import type { ReleaseRecord } from "../../store/records.ts";
import { cached } from "../../util/concurrency.ts";
import { byText } from "../../util/text.ts";
import { claimOf, recordedFolder, traceLostLinks } from "./lost_links.ts";
import { findCheckouts } from "./search.ts";

interface Folder {
  /** Where it is now; for a vanished one, where it was. */
  readonly folder: string;
  readonly records: readonly ReleaseRecord[];
  readonly lockName: string;
  /** The lock's reason, `""` for none. */
  readonly locked?: string;
  /** What is wrong with it, if anything. */
  readonly problem?: string;
}

/** A worktree that git has a record of. An `unlinked` one was moved by hand, and `repair` mends it. */
export interface LinkedPlace extends Folder {
  readonly kind: "worktree" | "unlinked" | "vanished";
  readonly clone: StoredClone;
  readonly link: StoredWorktree;
  /** For a vanished one that may well still exist: what the user can do to settle that. */
  readonly toSettle?: string;
}

/** A published archive, or an `orphan`: a worktree's files that no record belongs to. */
interface LonePlace extends Folder {
  readonly kind: "archive" | "orphan";
  readonly clone?: undefined;
  readonly link?: undefined;
}

/** One entry of the study folder. */
export type Place = LinkedPlace | LonePlace;

export interface Inventory {
  readonly shelf: StoreContents;
  readonly places: readonly Place[];
}

/**
 * Everything in the study folder, with worktrees that were moved by hand matched to their records. Given `named`, it
 * looks in those folders too, and through the whole study folder whether or not anything is missing.
 */
export async function takeInventory(session: Session, named?: readonly string[]): Promise<Inventory> {
  const { root } = session;
  const shelf = readStore(root);
  const lost = shelf.clones.flatMap(({ worktrees }) => worktrees).filter(({ state }) => state !== "present");
  const formerParents = new Set(
    lost.map(({ folder }) => dirname(folder)).filter((parent) => !isInFolder(parent, root)),
  );
  const inReach = named || lost.length ? [root, ...named ?? []].flatMap((top) => findCheckouts(top)) : [];
  const nearby = [...formerParents].flatMap((parent) => findCheckouts(parent, 1));
  const shelved = new Set(shelf.clones.map(({ folder }) => realPath(folder)));
  const moved = named
    ? [...new Set(inReach)].flatMap((folder) => !shelved.has(folder) && readStoredClone(folder) || [])
    : [];
  const clones = [...shelf.clones, ...moved.filter((clone) => mayBeOurs(clone, root))];
  const traced = await traceLostLinks(session, clones, [...shelf.unknownWorktrees, ...inReach, ...nearby], named ?? []);

  const places: Place[] = clones.flatMap((clone) =>
    clone.worktrees.map((link) => linkedPlace(clone, link, traced.get(link.admin)))
  );
  const lone = [
    ...shelf.entries.filter(({ kind }) => kind === "archive").map(({ folder }) => folder),
    ...shelf.unknownWorktrees,
    ...named ? inReach : [],
  ];
  const seen = new Set(lone.length ? places.flatMap((each) => hasFiles(each) ? realPath(each.folder) : []) : []);
  const elsewhere = new Map<string, StoredClone | undefined>();
  for (const folder of new Set(lone.map(realPath))) {
    const place = seen.has(folder) ? undefined : unrecordedPlace(folder, root, elsewhere);
    if (place) places.push(place);
  }
  return { shelf, places: places.sort((a, b) => byText(a.folder, b.folder)) };
}

/** Whether there is a folder to look into. */
export function hasFiles({ kind }: Place): boolean {
  return kind !== "vanished";
}

/** The folder that the clone of an orphan had. */
export function formerClone(folder: string): string | undefined {
  const claim = claimOf(folder);
  return claim && resolve(claim, "../../..");
}

export function linkedPlace(clone: StoredClone, link: StoredWorktree, found: readonly string[] = []): LinkedPlace {
  const place = {
    clone,
    link,
    folder: link.folder,
    records: link.records,
    lockName: clone.lockName,
    locked: link.locked,
  };
  if (link.state === "present") return { ...place, kind: "worktree" };
  if (found.length === 1) {
    const problem = found[0] === link.folder ? "its link to its clone is broken" : `git last saw it at ${link.folder}`;
    return { ...place, kind: "unlinked", folder: found[0], problem };
  }
  return { ...place, kind: "vanished", ...whyVanished(link, found) };
}

function whyVanished(link: StoredWorktree, found: readonly string[]): Pick<LinkedPlace, "problem" | "toSettle"> {
  if (!found.length) return { problem: link.problem, toSettle: link.howToLocate };
  return {
    problem: `it was moved, and could be any of ${found.join(", ")}`,
    toSettle: "say which with `study-deps repair <path>`",
  };
}

export function archivePlace(archive: StoredArchive): Place {
  return archive;
}

/** A clone out of its place may be any repository of the user's, which is none of our business. */
function mayBeOurs({ worktrees }: StoredClone, root: string): boolean {
  return worktrees.some(({ records, folder }) => records.length || isInFolder(folder, root));
}

function unrecordedPlace(
  folder: string,
  root: string,
  clones: Map<string, StoredClone | undefined>,
): Place | undefined {
  const archive = readStoredArchive(folder);
  if (archive) return archivePlace(archive);
  const [claim, home] = [claimOf(folder), formerClone(folder)];
  if (!claim || !home) return undefined;
  const recorded = recordedFolder(claim);
  if (recorded === folder) {
    // Its clone is kept outside the study folder. If it is outside too, it is another study folder's.
    const clone = isInFolder(folder, root) ? cached(clones, home, () => readStoredClone(home)) : undefined;
    const link = clone?.worktrees.find(({ admin }) => basename(admin) === basename(claim));
    return clone && link && linkedPlace(clone, link);
  }
  const problem = recorded
    ? `it is a copy of ${recorded}`
    : tryStat(resolve(home, ".git"))
    ? `its clone ${home} has no record of it`
    : `its clone ${home} is gone`;
  return { kind: "orphan", folder, records: [], lockName: lockNameFor(basename(home)), problem };
}
