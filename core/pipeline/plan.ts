import { basename, dirname, join } from "node:path";
import type { Action, AddResult, MatchTarget } from "../model/mod.ts";
import { cloneNames, findClone, isPresent, type StoredClone, type StoredRelease, TakenNames } from "../store/mod.ts";
import { count } from "../util/mod.ts";
import { targetToClone } from "./checkout/clone_only.ts";
import { namesForArchive, namesForMatch, namesForTarget } from "./checkout/names.ts";
import type { LocatedRelease } from "./locate/locate.ts";
import { NoMatchError } from "./match/match.ts";
import { tagQuery } from "./match/tag_query.ts";
import { hasRepositoryName } from "./match/tags/mod.ts";
import { describeRecord, failed, inspectStored, type Outcome, report } from "./report.ts";
import { type MatchedCommit, resolve, type ResolvedSource } from "./resolve.ts";
import type { Run } from "./run.ts";

/** A dry run's source, or `pending` where only the real run can tell which commit it is. */
type Prediction = ResolvedSource | { readonly kind: "pending"; readonly noTag?: NoMatchError };

/**
 * Says what a run would do with each release, and in which folder. It writes nothing. Unless `listAllRefs` is set, a
 * repository's refs are listed only if its tags decide the worktree's name, so that the plan appears quickly.
 */
export async function plan(
  run: Run,
  located: readonly Promise<LocatedRelease>[],
  { listAllRefs }: { listAllRefs: boolean },
): Promise<AddResult[]> {
  const { emit, signal } = run.session;
  emit({ type: "progress", task: "plan", message: `locating ${count(located.length, "package")}` });
  const releases = await Promise.all(located);
  const predictions = await Promise.allSettled(releases.map((release) => predict(run, release, listAllRefs)));
  emit({ type: "done", task: "plan" });
  signal.throwIfAborted();

  const planner = new Planner(run);
  return Promise.all(releases.map(async (release, index) => {
    const prediction = predictions[index];
    if (prediction.status === "rejected") return report(release, failed(release, prediction.reason));
    try {
      return report(release, await planner.plan(release, prediction.value));
    } catch (error) {
      return report(release, failed(release, error));
    }
  }));
}

async function predict(run: Run, release: LocatedRelease, listAllRefs: boolean): Promise<Prediction> {
  if (run.options.noWorktree) return { kind: "pending" };
  // Whether `--refresh` finds a better commit than a stored one depends on manifests, which a plan does not read.
  const targets = release.stored?.entry.kind === "worktree" ? [] : release.targets;
  if (!listAllRefs && targets.length && targets.every((each) => hasRepositoryName(tagQuery(each)))) {
    return { kind: "pending" };
  }
  try {
    return await resolve(run, { ...release, targets }, (source) => Promise.resolve(source), { dryRun: true });
  } catch (error) {
    if (error instanceof NoMatchError) return { kind: "pending", noTag: error };
    throw error;
  }
}

/** Assigns folders to releases in order, so that each sees the names that earlier ones would take. */
class Planner {
  readonly #run: Run;
  readonly #taken = new Map<string, TakenNames>();
  readonly #clones = new Map<string, string>();
  readonly #worktrees = new Map<string, string>();

  constructor(run: Run) {
    this.#run = run;
  }

  plan(release: LocatedRelease, prediction: Prediction): Outcome | Promise<Outcome> {
    switch (prediction.kind) {
      case "commit":
        return this.#planCommit(release, prediction);
      case "stored-commit":
      case "stored-archive":
        return planStored(this.#run, prediction);
      case "archive": {
        const path = this.#takenIn(release.languageFolder).claim(namesForArchive(release.id));
        const warnings = [`the published archive would be used: ${prediction.problem.message.replaceAll("\n", "; ")}`];
        return { status: "planned", action: "archive", match: "archive", worktree: path, path, warnings };
      }
      case "pending":
        return this.#planPending(release, prediction.noTag);
      case "none":
        throw prediction.problem;
    }
  }

  #planCommit({ languageFolder }: LocatedRelease, source: MatchedCommit): Outcome {
    const { action, folder } = this.#placeWorktree(
      languageFolder,
      source.target,
      (name) => namesForMatch(name, source),
    );
    const path = join(folder, source.record.directory);
    return {
      ...describeRecord(this.#run, source.record),
      status: "planned",
      action,
      match: source.match.label,
      worktree: folder,
      path,
    };
  }

  #planPending(release: LocatedRelease, noTag: NoMatchError | undefined): Outcome {
    if (this.#run.options.noWorktree) {
      const { folder, isNew } = this.#placeClone(release.languageFolder, targetToClone(release));
      return { status: "planned", action: isNew ? "clone" : "exists", path: folder };
    }
    const [target] = release.targets;
    const { action, folder } = this.#placeWorktree(
      release.languageFolder,
      target,
      (name) => namesForTarget(name, target),
    );
    const warnings = noTag
      ? [`no tag fits, so its history would be searched; ${noTag.message.split("\n").at(-1)}`]
      : [];
    return { status: "planned", action, worktree: folder, path: folder, warnings, refused: noTag?.refused };
  }

  #placeWorktree(
    parent: string,
    target: MatchTarget,
    namesIn: (cloneName: string) => string[],
  ): { action: Action; folder: string } {
    const clone = this.#placeClone(parent, target);
    const names = namesIn(basename(clone.folder));
    const first = join(dirname(clone.folder), names[0]);
    const existing = clone.stored?.worktrees.find(({ folder, state }) => state === "present" && folder === first);
    if (existing) return { action: existing.records.length ? "worktree" : "exists", folder: first };
    const folder = this.#worktrees.getOrInsertComputed(
      `${clone.folder} ${names[0]}`,
      () => this.#takenIn(parent).claim(names),
    );
    return { action: clone.isNew ? "clone + worktree" : "worktree", folder };
  }

  #placeClone(
    parent: string,
    { repository }: MatchTarget,
  ): { folder: string; isNew: boolean; stored?: StoredClone } {
    const taken = this.#takenIn(parent);
    const stored = findClone(taken, repository)?.clone;
    const key = `${parent} ${repository.id}`;
    const isNew = !stored && !this.#clones.has(key);
    const folder = this.#clones.getOrInsertComputed(key, () => stored?.folder ?? taken.claim(cloneNames(repository)));
    return { folder, isNew, stored };
  }

  #takenIn(parent: string): TakenNames {
    return this.#taken.getOrInsertComputed(parent, () => new TakenNames(parent));
  }
}

/** A stored release either exists, or has lost its worktree and would get a new one. */
async function planStored(run: Run, stored: StoredRelease): Promise<Outcome> {
  const outcome = await inspectStored(run, stored, "exists");
  if (isPresent(stored)) return outcome;
  return { ...outcome, status: "planned", action: "worktree", warnings: describeRecord(run, stored.record).warnings };
}
