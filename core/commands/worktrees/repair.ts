import { dirname, join } from "node:path";
import type { Session } from "../../context/session.ts";
import { realPath, tryStat } from "../../io/files/fs.ts";
import { isInFolder } from "../../io/files/walk.ts";
import { linkWorktree } from "../../io/git/on_disk.ts";
import { relinkSubmodules } from "../../io/git/submodules.ts";
import { readIndex } from "../../store/index_file.ts";
import { packagesIn, type StoredPackage } from "../../store/packages.ts";
import { syncIndex } from "../../store/sync_index.ts";
import { type StudyError, UsageError } from "../../util/errors.ts";
import { choose, userPath } from "./choose.ts";
import { changePlaces } from "./hold.ts";
import { claimOf, recordedFolder } from "./lost_links.ts";
import { hasFiles, type LinkedPlace, type Place, takeInventory } from "./places.ts";

/** A worktree or an archive that was not in order. */
export interface RepairResult {
  /** Its folder. */
  readonly worktree: string;
  /** The releases that it holds. */
  readonly packages: readonly StoredPackage[];
  /** `missing` and `orphaned` ones are only reported, unless they were named: then they have `failed`. */
  readonly status: "repaired" | "missing" | "orphaned" | "failed";
  /** What was wrong, or still is. */
  readonly problem: string;
  /** What to do next. */
  readonly hint: string | null;
}

/** What `repair` did. */
export interface RepairReport {
  /** One for each worktree or archive that was not in order. */
  readonly results: readonly RepairResult[];
  /** `rebuilt` if the index was missing or torn; `newer` if a newer release wrote it, and it was left alone. */
  readonly index: "ok" | "rebuilt" | "newer";
}

const HINTS = {
  missing: "if it was moved, run `study-deps repair <new path>`; else `study-deps prune` drops its record",
  orphaned: "its files are kept; if its clone was moved, run `study-deps repair <the clone's path>`",
};

/**
 * Mends the links between clones and worktrees that were moved by hand, and rebuilds the index. `paths` lead to what
 * has left the study folder: a worktree, an archive, a clone, or a folder that holds some.
 */
export async function repair(session: Session, paths: readonly string[] = []): Promise<RepairReport> {
  const { root } = session;
  const isFolder = (word: string): boolean => tryStat(userPath(session, word))?.isDirectory ?? false;
  const folders = paths.filter(isFolder).map((word) => userPath(session, word));
  const { state } = readIndex(root);
  const inventory = await takeInventory(session, [...folders, ...paths.length ? [] : movedAround(session)]);
  const { shelf, places } = inventory;
  const byName = await choose(session, inventory, paths.filter((word) => !isFolder(word)));
  const leadsTo = (top: string, { folder, clone }: Place): boolean =>
    isInFolder(folder, top) || isInFolder(clone?.folder ?? folder, top);
  const [unknown] = [
    ...[...byName.unmatched].flatMap(([word, clones]) => clones.length ? [] : word),
    ...folders.filter((top) => !isInFolder(top, root) && !places.some((place) => leadsTo(top, place))),
  ];
  if (unknown !== undefined) {
    throw new UsageError(`there is no worktree, archive or clone of ${root} at \`${unknown}\``, {
      hint: "name the folder that it was moved to",
    });
  }
  if (!tryStat(root)) return { results: [], index: "ok" };

  const mend = async (place: LinkedPlace): Promise<RepairResult> => {
    linkWorktree(place.link.admin, place.folder);
    await relinkSubmodules(session.git, place.folder, place.link.admin);
    return resultOf(place, "repaired");
  };
  const fail = (place: Place, { message, hint }: StudyError): RepairResult =>
    resultOf({ ...place, problem: message }, "failed", hint);
  const unlinked = places.filter((place): place is LinkedPlace => place.kind === "unlinked");
  const surveyed = new Set(
    shelf.entries.filter(({ kind }) => kind === "archive").map(({ folder }) => userPath(session, folder)),
  );
  const results = [
    ...await changePlaces(session, unlinked, mend, fail),
    ...places.filter(({ kind, folder }) => kind === "archive" && !surveyed.has(folder))
      .map((place) => resultOf({ ...place, problem: "the index did not know where it was" }, "repaired")),
    ...places.flatMap((place) => unmendable(place, byName.places.has(place) || folders.includes(place.folder))),
  ];
  const kept = places.filter((place) => hasFiles(place) && place.kind !== "orphan");
  await syncIndex(session, shelf, { folders: kept.map(({ folder }) => folder), refresh: true });
  return { results, index: state === "ok" || state === "newer" ? state : "rebuilt" };
}

/** The worktree that the current folder is in, if it is this study folder's and git does not know that it is there. */
function movedAround({ cwd, root }: Session): string[] {
  let folder = realPath(cwd);
  while (!tryStat(join(folder, ".git")) && dirname(folder) !== folder) folder = dirname(folder);
  const claim = claimOf(folder);
  return claim && isInFolder(realPath(claim), root) && recordedFolder(claim) !== folder ? [folder] : [];
}

function unmendable(place: Place, isNamed: boolean): RepairResult[] {
  if (place.kind === "vanished" && place.toSettle) {
    return [resultOf(place, "failed", place.toSettle)];
  }
  const status = place.kind === "vanished" ? "missing" : place.kind === "orphan" ? "orphaned" : undefined;
  return status ? [resultOf(place, isNamed ? "failed" : status, HINTS[status])] : [];
}

function resultOf(
  { folder, records, problem = "" }: Place,
  status: RepairResult["status"],
  hint?: string,
): RepairResult {
  return { worktree: folder, packages: packagesIn(folder, records), status, problem, hint: hint ?? null };
}
