import type { PackageRequest } from "../../model/release.ts";
import { NoMatchError } from "../../pipeline/match/match.ts";
import { asStudyError, StudyError } from "../../util/errors.ts";
import { allEnded } from "./all_ended.ts";
import { importTree } from "./import_tree.ts";
import { fetchPublished, heldPublished, type Published } from "./published_files.ts";
import type { Found, InClone, ReleaseFinder } from "./release_finder.ts";
import type { ComparedRelease } from "./types.ts";
import type { Workbench } from "./workbench.ts";

/** A release as a tree on the workbench. */
export interface Side {
  readonly release: ComparedRelease;
  /** The tree of the package's folder. */
  readonly tree: string;
  /** Absent for a published archive. */
  readonly found?: InClone;
}

/** Where one release has only its archive, the other's is taken too: a repository differs from any archive. */
export async function sidesOf(
  finder: ReleaseFinder,
  bench: Workbench,
  range: readonly [PackageRequest, PackageRequest],
): Promise<Side[]> {
  const both = await allEnded(range.map((wanted) => finder.find(wanted)));
  const problem = both.find((each) => each.problem)?.problem;
  if (problem && finder.options.noArchive) throw problem;
  return allEnded(both.map(async (found) => {
    if (found.problem) return fromArchive(finder, bench, found, found.problem);
    const published = problem && await fetchPublished(bench, finder.clones, found.step).catch(() => undefined);
    if (!published) return fromClone(finder, bench, found);
    return archiveSide(
      bench,
      found,
      published,
      "its published archive is compared, as the other release has no commit",
    );
  }));
}

async function fromClone(finder: ReleaseFinder, bench: Workbench, found: InClone): Promise<Side> {
  const { release, folder } = found;
  const { commit, directory } = release;
  bench.borrow(folder);
  const name = `${commit}:${directory}`;
  const { stdout } = await finder.session.git.attempt(["rev-parse", "--verify", "--quiet", name], bench.options);
  const tree = new TextDecoder().decode(stdout).trim();
  if (tree) return { release, found, tree };
  throw new StudyError(`${release.repository} has no folder ${directory} at ${release.ref}`, {
    hint: "name the package's folder with an override in the config file",
  });
}

async function fromArchive(finder: ReleaseFinder, bench: Workbench, found: Found, problem: StudyError): Promise<Side> {
  const held = heldPublished(found.step);
  if (held) return archiveSide(bench, found, held);
  const published = await fetchPublished(bench, finder.clones, found.step).catch((thrown) => {
    const { message, hint } = asStudyError(thrown);
    throw new StudyError(`${problem.message}\nnor could its archive be used: ${message}`, {
      hint: hint ?? problem.hint,
    });
  });
  if (!published) throw problem;
  const evidence = { ...published.evidence, refused: problem instanceof NoMatchError ? problem.refused : [] };
  const reason = `its published archive is compared: ${problem.message.replaceAll("\n", "; ")}`;
  return archiveSide(bench, found, { ...published, evidence }, reason);
}

async function archiveSide(bench: Workbench, { step }: Found, published: Published, reason?: string): Promise<Side> {
  const release: ComparedRelease = {
    version: step.identity.version,
    repository: null,
    ref: null,
    commit: null,
    directory: "",
    match: "archive",
    evidence: published.evidence,
    warnings: [step.guess, reason, ...published.warnings].filter((warning) => warning !== undefined),
  };
  return { release, tree: await importTree(bench, published) };
}
