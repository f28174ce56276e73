import type { Session } from "../context/session.ts";
import { isRefName } from "../io/git/refs.ts";
import type { PackageRequest } from "../model/release.ts";
import type { Action, AddOptions, AddResult, Choices, Outcome } from "../model/result.ts";
import { readStore, type StoreContents } from "../store/contents.ts";
import { releaseKey } from "../store/records.ts";
import { identityOf, isPresent, StoredReleases } from "../store/releases.ts";
import { trySyncIndex } from "../store/sync_index.ts";
import { cached } from "../util/concurrency.ts";
import { asStudyError, UsageError } from "../util/errors.ts";
import { isFolderName } from "../util/folder_names.ts";
import { carryOut, useDefaultBranch, type Work } from "./carry_out.ts";
import { Clones } from "./fetch/clones.ts";
import { Locator } from "./locate/locate.ts";
import { NoMatchError } from "./match/match.ts";
import { prepareStep, type Step } from "./plan.ts";
import { failed, resultOf } from "./report.ts";
import { ScanCache } from "./scan/snapshot.ts";
import { isGroupFilter } from "./select/filters.ts";
import { select } from "./select/select.ts";

/** One `add` or `path`, from filters to results. Nothing is written until a step is carried out. */
export class AddRun {
  readonly project: ScanCache;
  readonly #work: Work;
  readonly #shelf: StoreContents;
  readonly #steps = new Map<string, Promise<Step>>();
  readonly #done = new Map<Step, Promise<AddResult>>();
  readonly #created = new Set<string | null>();
  readonly #unmatched = new Set<Step>();

  constructor(session: Session, options: AddOptions & Pick<Choices, "isLookup">) {
    checkOptions(options);
    this.project = new ScanCache(session);
    this.#shelf = readStore(session.root);
    this.#work = {
      session,
      choices: { ...options, depth: options.depth ?? session.depth },
      holdings: new StoredReleases(this.#shelf),
      locator: new Locator(session, options),
      clones: new Clones(session),
    };
  }

  /** The packages that each filter stands for. It warns of what is wrong in the project's files, as far as that matters. */
  async select(filters: readonly string[]): Promise<PackageRequest[][]> {
    const { session, choices } = this.#work;
    let chosen: PackageRequest[][];
    try {
      chosen = await select(session, filters, this.project.read, choices);
    } catch (error) {
      this.project.warn();
      throw error;
    }
    const isByName = !filters.some(isGroupFilter);
    const names = chosen.flat().filter(({ project }) => project).map(({ name }) => name);
    if (!isByName || names.length) this.project.warn(isByName ? names : undefined);
    return chosen;
  }

  /** Whether the study folder has this very release. */
  isOnDisk(wanted: PackageRequest): boolean {
    const { holdings, locator } = this.#work;
    return holdings.find(
      identityOf(wanted, wanted.version ?? wanted.installed ?? null, locator.userChoice(wanted).override),
    ).some(isPresent);
  }

  /** The step for a package. A package that is asked for twice has one step. */
  prepare(wanted: PackageRequest): Promise<Step> {
    const key = releaseKey(identityOf(wanted, wanted.version ?? wanted.typed ?? null));
    return cached(this.#steps, key, () => prepareStep(this.#work, wanted));
  }

  async prepareAll(packages: readonly PackageRequest[]): Promise<Step[]> {
    const steps = await Promise.all(packages.map((wanted) => this.prepare(wanted)));
    this.#work.session.signal.throwIfAborted();
    return [...new Set(steps)];
  }

  /** The plan; with `everyRef`, with the ref that each step would take. */
  async preview(steps: readonly Step[], { everyRef = true } = {}): Promise<AddResult[]> {
    return (await import("./dry_run.ts")).preview(this.#work, steps, everyRef);
  }

  /** Lays the packages out, in their order. Each goes its own way, so one is checked out while another is still located. */
  async fetch(packages: readonly PackageRequest[]): Promise<AddResult[]> {
    const results = await Promise.all(packages.map(async (wanted) => this.#carryOut(await this.prepare(wanted))));
    this.#work.session.signal.throwIfAborted();
    await this.#keepBooks(packages, results);
    return results;
  }

  /** Selects and fetches, with no one to ask. A package that several filters take has one result. */
  async add(filters: readonly string[]): Promise<AddResult[]> {
    return [...new Set(await this.fetch((await this.select(filters)).flat()))];
  }

  /** Whether the package failed for want of a matching commit, in a repository that was reached. */
  async canTakeDefaultBranch(wanted: PackageRequest): Promise<boolean> {
    return this.#unmatched.has(await this.prepare(wanted));
  }

  async takeDefaultBranch(wanted: PackageRequest): Promise<AddResult> {
    const step = await this.prepare(wanted);
    return resultOf(step, await useDefaultBranch(this.#work, step).catch((thrown) => failed(asStudyError(thrown))));
  }

  #carryOut(step: Step): Promise<AddResult> {
    const attempt = async (): Promise<AddResult> => {
      try {
        const outcome = await carryOut(this.#work, step);
        const folder = outcome.worktree ?? outcome.path ?? null;
        if (outcome.status === "created") this.#created.add(folder);
        const status = this.#created.has(folder) ? "created" : outcome.status;
        return resultOf(step, { ...outcome, status, action: actionTaken(outcome) });
      } catch (thrown) {
        if (thrown instanceof NoMatchError) this.#unmatched.add(step);
        if (this.#work.session.env.STUDY_DEPS_DEBUG && thrown instanceof Error) {
          this.#work.session.warn(thrown.stack ?? "");
        }
        return resultOf(step, failed(asStudyError(thrown)));
      }
    };
    return cached(this.#done, step, attempt);
  }

  async #keepBooks(packages: readonly PackageRequest[], results: readonly AddResult[]): Promise<void> {
    const { session, locator } = this.#work;
    if (results.every(({ status }) => status === "failed")) return;
    locator.save();
    this.project.save();
    const parts = packages.some(({ project }) => project) ? (await this.project.read(false)).ecosystems : [];
    const folders = results.flatMap(({ worktree, evidence }) => evidence?.rung !== "default-branch" && worktree || []);
    await trySyncIndex(session, this.#shelf, { projects: parts.map(({ folder }) => folder), folders });
  }
}

function actionTaken({ status, match, worktree, action }: Outcome): Action {
  return status === "exists" ? "exists" : action ?? (match === "archive" ? "archive" : worktree ? "worktree" : "clone");
}

function checkOptions({ language, branch, noWorktree, sparse, submodules, lock, depth }: AddOptions): void {
  if (language !== undefined && !isFolderName(language)) {
    throw new UsageError(`\`--lang\` must be one folder's name, not \`${language}\``, { hint: "try `--lang js`" });
  }
  if (branch !== undefined && !isRefName(branch)) {
    throw new UsageError(`\`${branch}\` cannot be a branch's name`, { hint: "try `--branch experiment`" });
  }
  if (noWorktree && (sparse || submodules || branch !== undefined || lock !== undefined || depth === "shallow")) {
    const others = "`--sparse`, `--submodules`, `--branch`, `--lock` or `--shallow`";
    throw new UsageError(`\`--no-worktree\` leaves nothing for ${others} to act on`, {
      hint: "leave out one or the other",
    });
  }
}
