import type { Session } from "../../context/mod.ts";
import { inParallel, searchStore, trySyncIndex } from "../../store/mod.ts";
import { type ApprovalOptions, confirmRemoval, Removal, type RemovalReport, removalReport } from "./removal.ts";
import { selectEntries } from "./select_entries.ts";

/** How to remove. */
export interface RemoveOptions extends ApprovalOptions {
  /** 1 removes a worktree despite the user's changes and commits, and 2 despite a lock as well. */
  readonly force?: number;
  /** Remove the clones too, once no worktree needs them. */
  readonly clone?: boolean;
}

/** Removes the worktrees and archives that the names, specs, globs and paths match. Those with unsaved work are kept. */
export async function remove(
  session: Session,
  filters: readonly string[],
  options: RemoveOptions = {},
): Promise<RemovalReport> {
  const store = await searchStore(session);
  const selection = await selectEntries(session, store, filters, { allowClones: options.clone });
  const selected = new Map(selection.entries);
  // A filter that matches only a clone also selects the releases checked out from it.
  const wholeClones = new Set([...selection.unmatched.values()].flat());
  for (const entry of store.entries) {
    if (entry.clone && wholeClones.has(entry.clone) && entry.records.length) selected.set(entry, entry.records);
  }
  const involved = new Set([...selection.clones, ...[...selected.keys()].map(({ clone }) => clone)]);
  const clones = options.clone ? store.clones.filter((clone) => involved.has(clone)) : [];

  const removal = new Removal(session, store, options.force);
  const plan = await removal.plan(selected);
  const deleted = new Set(
    plan.filter(({ result }) => result.status === "planned" && result.kind !== "package").map(({ entry }) => entry),
  );
  const clonePlan = await inParallel(session, clones, async (clone) => {
    const remaining = store.entries.filter((entry) => entry.clone === clone && !deleted.has(entry));
    return { clone, result: await removal.planClone(clone, remaining) };
  });
  const planned = removalReport([...plan, ...clonePlan].map(({ result }) => result));
  if (!await confirmRemoval(planned, options)) return planned;

  const clonesToRemove = clonePlan.filter(({ result }) => result.status === "planned").map(({ clone }) => clone);
  const results = await removal.execute(plan, clonesToRemove);
  for (const { clone, result } of clonePlan) results.push(await removal.removeClone(clone, result));
  await trySyncIndex(session, store, { refresh: true });
  return removalReport(results);
}
