import type { AddResult, PackageRequest } from "../model/mod.ts";
import { checkOut } from "./checkout/checkout.ts";
import { cloneOnly, useDefaultBranch } from "./checkout/clone_only.ts";
import { locate, type LocatedRelease } from "./locate/locate.ts";
import { plan } from "./plan.ts";
import { failed, report } from "./report.ts";
import { resolve } from "./resolve.ts";
import type { Run } from "./run.ts";
import type { Snapshot } from "./scan/snapshot.ts";
import { select } from "./select/select.ts";

/** Where the caller takes part in a run. Without any of these, everything that the filters select is checked out. */
export interface Interaction {
  /** Chooses the packages, in place of the filters. */
  readonly pick?: (project: Snapshot) => Promise<PackageRequest[]>;
  /** Is shown the plan before anything is written, and returns the rows to carry out. */
  readonly approve?: (plan: readonly AddResult[]) => Promise<readonly AddResult[]>;
  /** Stops at the plan, which then names the ref that each release would take. */
  readonly dryRun?: boolean;
}

export interface PipelineOutput {
  /** One result for each release, however many filters selected it. */
  readonly results: AddResult[];
  /** For each filter, the packages that it selected and that were not declined, each with its result. */
  readonly byFilter: { readonly request: PackageRequest; readonly result: AddResult }[][];
}

/** `add` and `path`, stage by stage. A package that fails becomes a failed result; only a wrong request throws. */
export async function runPipeline(
  run: Run,
  filters: readonly string[],
  { pick, approve, dryRun = false }: Interaction = {},
): Promise<PipelineOutput> {
  // Scan the project, and select packages from it.
  const project = await run.scans.read(run.options.transitive ?? false);
  const selected = pick ? [await pick(project)] : await select(run, project, filters);

  // Locate each release: settle its version, then find it in the study folder or find its repository.
  let located = [...new Set(selected.flat().map((request) => locate(run, request)))];

  // Plan. Up to here nothing has been written.
  if (located.length && (dryRun || approve)) {
    const planned = await plan(run, located, { listAllRefs: dryRun });
    if (!approve) return collect(run, selected, located, planned);
    const approved = await approve(planned);
    located = located.filter((_, index) => approved.includes(planned[index]));
  }

  // Resolve each release to a commit or an archive, check that out, and report. No release waits for another.
  const results = await Promise.all(located.map(async (pending) => {
    const release = await pending;
    const checkedOut = run.options.noWorktree
      ? cloneOnly(run, release)
      : resolve(run, release, (source) => checkOut(run, release, source));
    return report(release, await checkedOut.catch((error) => failed(release, error)));
  }));
  await run.save(selected.flat(), results);
  return collect(run, selected, located, results);
}

/** Whether the package's repository was reached and had no commit for it, so that its default branch can be offered. */
export async function hasNoMatch(run: Run, request: PackageRequest): Promise<boolean> {
  return run.unmatched.has(await locate(run, request));
}

/** Checks out the default branch for a package that {@linkcode hasNoMatch}. */
export async function addDefaultBranch(run: Run, request: PackageRequest): Promise<AddResult> {
  const release = await locate(run, request);
  return report(release, await useDefaultBranch(run, release).catch((error) => failed(release, error)));
}

/** `results` are in the order of `located`. */
function collect(
  run: Run,
  selected: readonly PackageRequest[][],
  located: readonly Promise<LocatedRelease>[],
  results: AddResult[],
): PipelineOutput {
  const resultFor = new Map(located.map((release, index) => [release, results[index]]));
  const byFilter = selected.map((requests) =>
    requests.flatMap((request) => {
      const result = resultFor.get(locate(run, request));
      return result ? [{ request, result }] : [];
    })
  );
  return { results, byFilter };
}
