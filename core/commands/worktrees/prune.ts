import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { tryStat } from "../../io/files/fs.ts";
import { archiveRecordFile } from "../../store/records.ts";
import { trySyncIndex } from "../../store/sync_index.ts";
import { chooseAll } from "./choose.ts";
import { parseExpiry } from "./expiry.ts";
import { findLeftovers, removeLeftover } from "./leftovers.ts";
import { type Inventory, type Place, takeInventory } from "./places.ts";
import {
  type ApprovalOptions,
  isApproved,
  Removal,
  type RemovalReport,
  type RemovalResult,
  reportOf,
} from "./removal.ts";

/** How to prune. `approve` is asked only if `unused` has found something to remove. */
export interface PruneOptions extends ApprovalOptions {
  /** Spare what has been touched since then: an age such as `2.weeks.ago` or `30d`, or a date. */
  readonly expire?: string;
  /** Also remove the clean worktrees and archives that no known project depends on. */
  readonly unused?: boolean;
}

/** Why a place is up for pruning, and what spares it all the same. */
interface Case {
  readonly reason?: string;
  readonly spared?: Pick<RemovalResult, "reasons" | "hint">;
}

/**
 * Drops the records of vanished worktrees and what dead runs left behind; with `unused`, what no project needs too.
 * Given names, specs, globs or paths, it looks only at the worktrees and archives that they stand for.
 */
export async function prune(
  session: Session,
  filters: readonly string[] = [],
  options: PruneOptions = {},
): Promise<RemovalReport> {
  const cutoff = options.expire === undefined ? Infinity : parseExpiry(options.expire, Date.now());
  const whole = await takeInventory(session);
  const named = filters.length ? [...(await chooseAll(session, whole, filters)).places.keys()] : undefined;
  const inventory = { ...whole, places: named ?? whole.places };
  const lost = inventory.places.filter(({ kind }) => kind === "vanished" || kind === "unlinked");
  const unused = options.unused ? await findUnused(session, inventory) : new Map<Place, Case>();
  const cases = new Map([...lost.map((place): [Place, Case] => [place, { reason: place.problem }]), ...unused]);
  const targets = new Map([...cases.keys()].map((place) => [place, place.records]));
  const places = [...targets.keys()];

  const removal = new Removal(session, whole);
  const explained = (result: RemovalResult, at: number): RemovalResult =>
    result.reasons.length ? result : { ...result, reasons: [cases.get(places[at])?.reason ?? ""] };
  const tooNew = { reasons: ["it is newer than `--expire`"], hint: null };
  let plan = (await removal.plan(targets)).map((result, at) =>
    spare(result, cases.get(places[at])?.spared ?? (lastTouched(places[at]) > cutoff ? tooNew : undefined))
  );
  const leftovers = named ? [] : findLeftovers(session, inventory);
  const planned = reportOf([...plan.map(explained), ...leftovers.map(({ plan }) => plan)]);
  const asks = options.approve && plan.some(({ status }, at) => status === "planned" && unused.has(places[at]));
  if (!await isApproved(planned, { ...options, approve: asks ? options.approve : undefined })) return planned;

  if (asks) {
    // A project may have taken one up while the question stood.
    const still = await findUnused(session, inventory);
    const inUse = { reasons: ["a project has begun to use it"], hint: null };
    plan = plan.map((result, at) =>
      unused.has(places[at]) ? spare(result, still.has(places[at]) ? still.get(places[at])?.spared : inUse) : result
    );
  }
  const swept: RemovalResult[] = [];
  for (const leftover of leftovers) swept.push(await removeLeftover(session, inventory, leftover));
  const results = (await removal.carryOut(targets, plan)).map(explained);
  await trySyncIndex(session, inventory.shelf, { refresh: true });
  return reportOf([...results, ...swept]);
}

function spare(result: RemovalResult, spared: Case["spared"]): RemovalResult {
  return spared && result.status === "planned" ? { ...result, ...spared, status: "kept", size: 0 } : result;
}

/** A worktree that the user made and that was never asked for has no records, and is never taken for unused. */
async function findUnused(session: Session, { shelf, places }: Inventory): Promise<Map<Place, Case>> {
  const { doubtAbout, readProjects, usersOf } = await import("./projects.ts");
  const projects = await readProjects(session, shelf);
  const unused = places.filter(({ kind, records }) =>
    (kind === "worktree" || kind === "archive") && records.length && !usersOf(projects, records).length
  );
  return new Map(unused.map((place) => {
    const doubt = doubtAbout(projects, place.records);
    const wasLocked = place.records.some(({ project }) => project);
    return [place, {
      reason: wasLocked ? "no project locks it any more" : "added by spec; no project locks it",
      spared: doubt ? { reasons: [doubt], hint: "mend the project, or `study-deps remove` this by name" } : undefined,
    }];
  }));
}

/** Git too goes by the time of a worktree's index. */
function lastTouched({ link, folder }: Place): number {
  const files = link ? [join(link.admin, "index"), join(link.admin, "gitdir")] : [archiveRecordFile(folder)];
  return files.map((file) => tryStat(file)?.mtime?.getTime()).find((time) => time !== undefined) ?? 0;
}
