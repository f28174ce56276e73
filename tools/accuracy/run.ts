import { relative } from "node:path";
import { copyAsHost } from "./clones.ts";
import type { Release } from "./releases.ts";
import { git, tempFolder, World } from "./support.js";
import { type Answer, type Verdict, verdictOf } from "./verdict.ts";

export interface Outcome {
  readonly release: Release;
  readonly answer: Answer;
  readonly verdict: Verdict;
  readonly ms: number;
}

/** Adds each release of one repository, which is served on loopback. The clone is only read. */
export async function* runReleases(gitDir: string, releases: readonly Release[]): AsyncGenerator<Outcome> {
  using copy = tempFolder();
  copyAsHost(gitDir, copy.path);
  for (const release of releases) yield await addRelease(copy.path, release);
}

/** Each release gets an empty home, so that no result depends on those before it. */
async function addRelease(gitDir: string, release: Release): Promise<Outcome> {
  await using world = new World();
  const url = world.forge.host(release.repository, gitDir);
  const start = performance.now();
  const { code, stderr, json } = await world.run(["add", release.spec, "--repo", url, "--yes", "--json"]);
  const ms = performance.now() - start;
  const result = json?.results?.[0];
  // A crash is not an honest failure, and must not count as right for a release that never existed.
  if (!result) throw new Error(`${release.spec} gave no result, and status ${code}: ${stderr.trim()}`);
  const { worktree, path, match, error } = result;
  const answer: Answer = worktree && path && match
    ? {
      commit: git(worktree, "rev-parse", "HEAD"),
      folder: relative(worktree, path).replaceAll("\\", "/") || ".",
      match,
    }
    : { error: error ?? "nothing was checked out" };
  return { release, answer, verdict: verdictOf(release, answer), ms };
}
