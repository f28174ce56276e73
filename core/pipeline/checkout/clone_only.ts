import { join } from "node:path";
import { shortId, tryStat } from "../../io/mod.ts";
import type { MatchTarget } from "../../model/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { findDefaultBranch, finishClone } from "../fetch/finish.ts";
import type { LocatedRelease } from "../locate/locate.ts";
import { ManifestSearch } from "../match/manifest_search.ts";
import type { Outcome } from "../report.ts";
import { cloneRequest } from "../resolve.ts";
import type { Run } from "../run.ts";

// `--no-worktree` and `--default-branch` give the clone itself. Neither is a release, so neither stores a record.

/** Clones the release's repository with its history, and makes no worktree. */
export function cloneOnly(run: Run, release: LocatedRelease): Promise<Outcome> {
  return withFullClone(
    run,
    release,
    ({ existed, folder }) => Promise.resolve({ action: existed ? "exists" : "clone", path: folder }),
  );
}

/** Gives the clone's own checkout in place of a release that has no commit, with a warning. */
export function useDefaultBranch(run: Run, release: LocatedRelease): Promise<Outcome> {
  return withFullClone(run, release, async (clone, target) => {
    const { session, folder, objects, existed } = clone;
    const head = await findDefaultBranch(clone);
    const commit = (await session.git.text(["rev-parse", "HEAD"], { cwd: folder })).trim();
    const { directory } = await new ManifestSearch(session, objects, target).checkManifest(commit);
    const branch = commit === head?.commit ? head.branch : undefined;
    const reason = branch ? `the default branch, ${branch}` : `the clone's checkout, at ${shortId(commit)}`;
    return {
      action: existed ? "exists" : "worktree",
      commit,
      ref: branch ?? commit,
      match: "approximate",
      worktree: folder,
      path: tryStat(join(folder, directory)) ? join(folder, directory) : folder,
      evidence: { rung: "default-branch", strategy: null, reason, confirmedBy: null, refused: [] },
      warnings: [`approximate: this is ${reason}, not the release`],
    };
  });
}

/** The release's repository. A search result will not do, as no commit is matched that could confirm it. */
export function targetToClone({ targets: [target], error, noRepository }: LocatedRelease): MatchTarget {
  if (error || noRepository) throw error ?? noRepository;
  return target;
}

/** Runs `work` on the release's clone, once that has its history and its default branch checked out. */
async function withFullClone(
  run: Run,
  release: LocatedRelease,
  work: (clone: Clone, target: MatchTarget) => Promise<Omit<Outcome, "status">>,
): Promise<Outcome> {
  const target = targetToClone(release);
  const { depth } = run.options;
  return await run.clones.use(target.repository, cloneRequest(run, release, target), async (clone) => {
    await finishClone(clone, depth === "shallow" ? "history" : depth);
    if (!clone.existed) run.created.add(clone.folder);
    return { ...await work(clone, target), status: run.created.has(clone.folder) ? "created" : "exists" };
  });
}
