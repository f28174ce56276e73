import type { PackageRequest } from "../../model/release.ts";
import { needBlobs } from "./blobs.ts";
import { parseChanges, type RawChange } from "./changed_files.ts";
import type { GitCommand } from "./git_output.ts";
import type { ReleaseFinder } from "./release_finder.ts";
import { type Side, sidesOf } from "./sides.ts";
import type { SourceChange } from "./types.ts";
import type { Workbench } from "./workbench.ts";

/** Two releases side by side on a workbench, with every file that differs at hand. No lock is held any more. */
export interface Comparison extends Pick<SourceChange, "from" | "to" | "warnings"> {
  /** `git diff` between them. */
  readonly command: GitCommand;
  readonly isEmpty: boolean;
  measure(): Promise<SourceChange>;
}

/** The user's settings may neither run a program on a stranger's file nor make a patch that does not apply. */
const PLAIN_DIFF = ["--no-ext-diff", "--no-textconv", "--src-prefix=a/", "--dst-prefix=b/", "--submodule=short"];
const RAW = ["--raw", "-z", "--no-abbrev", "--no-color"];

/** `paths` are git's pathspecs, from the package's folder. */
export async function compare(
  finder: ReleaseFinder,
  bench: Workbench,
  range: readonly [PackageRequest, PackageRequest],
  paths: readonly string[] = [],
): Promise<Comparison> {
  const { git } = finder.session;
  const [from, to] = await sidesOf(finder, bench, range);
  const args = [...PLAIN_DIFF, from.tree, to.tree, "--", ...paths];
  const differing = parseChanges(await git.text(["diff", ...RAW, "--no-renames", ...args], bench.options));
  await fetchBlobs(finder, bench, [from, to], differing);

  const sides = { from: from.release, to: to.release };
  const warnings = doubtsOf(from, to);
  if (!differing.length && paths.length && !await matchesAnyFile(bench, [from, to], paths)) {
    warnings.push(`neither release has ${paths.join(" or ")}; paths start from the package's own folder`);
  }
  const measure = async (): Promise<SourceChange> => {
    const files = parseChanges(await git.text(["diff", ...RAW, "--numstat", ...args], bench.options))
      .map(({ blobs: _, ...file }) => file);
    const total = (key: "additions" | "deletions"): number => files.reduce((sum, file) => sum + (file[key] ?? 0), 0);
    return { ...sides, files, additions: total("additions"), deletions: total("deletions"), warnings };
  };
  const command: GitCommand = { args: ["diff", ...args], options: bench.options };
  return { ...sides, warnings, measure, command, isEmpty: !differing.length };
}

async function fetchBlobs(
  finder: ReleaseFinder,
  bench: Workbench,
  [{ found: from }, { found: to }]: readonly Side[],
  changes: readonly RawChange[],
): Promise<void> {
  const [before, after] = [0, 1].map((side) => changes.flatMap(({ blobs }) => blobs[side] ?? []));
  const isOneClone = from?.folder === to?.folder;
  if (from) await needBlobs(finder, bench, from, isOneClone ? [...before, ...after] : before);
  if (to && !isOneClone) await needBlobs(finder, bench, to, after);
}

async function matchesAnyFile(bench: Workbench, sides: readonly Side[], paths: readonly string[]): Promise<boolean> {
  const { session: { git }, options } = bench;
  const empty = (await git.text(["mktree"], options)).trim();
  const list = ({ tree }: Side): Promise<string> =>
    git.text(["diff-tree", "-r", "--name-only", empty, tree, "--", ...paths], options);
  return (await Promise.all(sides.map(list))).some(Boolean);
}

function doubtsOf({ found: from }: Side, { found: to }: Side): string[] {
  if (!from !== !to) {
    return ["a published archive is compared with a repository, so what packaging adds or leaves out shows as changed"];
  }
  return from && to && from.repository.id !== to.repository.id
    ? [`the releases are in different repositories: ${from.repository.url} and ${to.repository.url}`]
    : [];
}
