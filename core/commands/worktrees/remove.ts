import type { Session } from "../../context/session.ts";
import { trySyncIndex } from "../../store/sync_index.ts";
import { chooseAll } from "./choose.ts";
import { inParallel } from "./hold.ts";
import { takeInventory } from "./places.ts";
import {
  type ApprovalOptions,
  isApproved,
  Removal,
  type RemovalReport,
  type RemovalResult,
  reportOf,
} from "./removal.ts";

/** How to remove. */
export interface RemoveOptions extends ApprovalOptions {
  /** 1 overrides the user's changes and commits, and 2 a lock as well. */
  readonly force?: number;
  /** Remove the clones too, once no worktree needs them. */
  readonly clone?: boolean;
}

/** Removes the worktrees and archives that the names, specs, globs and paths stand for, but none of the user's work. */
export async function remove(
  session: Session,
  filters: readonly string[],
  options: RemoveOptions = {},
): Promise<RemovalReport> {
  const inventory = await takeInventory(session);
  const { shelf } = inventory;
  const choice = await chooseAll(session, inventory, filters, { takesClones: options.clone });
  const targets = new Map(choice.places);
  // A word that names only a clone stands for the releases in it too.
  const whole = new Set([...choice.unmatched.values()].flat());
  for (const place of inventory.places) {
    if (place.clone && whole.has(place.clone) && place.records.length) targets.set(place, place.records);
  }
  const involved = new Set([...choice.clones, ...[...targets.keys()].map(({ clone }) => clone)]);
  const clones = options.clone ? shelf.clones.filter((clone) => involved.has(clone)) : [];

  const removal = new Removal(session, inventory, options.force);
  const plan = await removal.plan(targets);
  const goes = ({ status, kind }: RemovalResult): boolean => status === "planned" && kind !== "package";
  const going = new Set([...targets.keys()].filter((_, at) => goes(plan[at])).map(({ link }) => link));
  const clonePlan = await inParallel(
    session,
    clones,
    (clone) => removal.planClone(clone, clone.worktrees.filter((link) => !going.has(link)).map(({ folder }) => folder)),
  );
  const planned = reportOf([...plan, ...clonePlan]);
  if (!await isApproved(planned, options)) return planned;

  const results = await removal.carryOut(targets, plan, clones.filter((_, at) => clonePlan[at].status === "planned"));
  for (const [at, clone] of clones.entries()) results.push(await removal.removeClone(clone, clonePlan[at]));
  await trySyncIndex(session, shelf, { refresh: true });
  return reportOf(results);
}
