import type { Session } from "../../context/session.ts";
import { tidyBooks } from "./books.ts";
import { chooseAll } from "./choose.ts";
import { inParallel } from "./hold.ts";
import { takeInventory } from "./places.ts";
import { Removal, type RemovalResult } from "./removal.ts";

/** What went, or would. */
export interface RemovalReport {
  /** One for each thing that was to go. */
  readonly results: readonly RemovalResult[];
  /** The bytes freed; in a plan, those that would be. */
  readonly freed: number;
}

/** What stands between a plan and its being carried out. */
export interface Approval {
  /** Give the plan, and change nothing. */
  readonly dryRun?: boolean;
  /** Asked once, if anything would go. On `false` the plan is the result. Without it, the plan is carried out. */
  readonly approve?: (plan: RemovalReport) => boolean | Promise<boolean>;
}

/** How to remove. */
export interface RemoveOptions extends Approval {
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
  await tidyBooks(session, shelf);
  return reportOf(results);
}

export function reportOf(results: readonly RemovalResult[]): RemovalReport {
  return { results, freed: results.reduce((sum, { size }) => sum + size, 0) };
}

export async function isApproved(plan: RemovalReport, { dryRun, approve }: Approval): Promise<boolean> {
  if (dryRun || !plan.results.some(({ status }) => status === "planned")) return false;
  return await approve?.(plan) ?? true;
}
