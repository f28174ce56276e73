import type { Clone } from "../fetch/clone.ts";

/** A commit, and its first parent. */
export interface Change {
  readonly commit: string;
  readonly parent?: string;
}

const MOST_COMMITS = 20_000;

/**
 * The commits that change these files, oldest first. Git leaves out the side of a merge whose changes were dropped,
 * as a maintenance branch's version always is, unless `throughMerges` is set.
 */
export async function commitsChanging(
  clone: Clone,
  tips: readonly string[],
  files: readonly string[],
  throughMerges: boolean,
): Promise<Change[]> {
  const options = ["--format=%H %P", "--date-order", `--max-count=${MOST_COMMITS}`];
  if (throughMerges) options.push("--full-history");
  const lines = (await log(clone, options, tips, files.map((path) => `:(literal)${path}`))).split("\n");
  return lines.filter(Boolean).reverse().map((line) => {
    const [commit, parent] = line.trim().split(" ");
    return { commit, parent };
  });
}

/** The last commits to hold files of these names that are gone since, newest first. */
export async function parentsOfDeletions(
  clone: Clone,
  tips: readonly string[],
  names: readonly string[],
  isWanted: (path: string) => boolean,
): Promise<string[]> {
  const options = ["--format=%x01%P", "--diff-filter=D", "--name-only", "--no-renames"];
  const entries = (await log(clone, options, tips, names.map((name) => `:(glob)**/${name}`))).split("\x01");
  return entries.map((entry) => entry.split("\n"))
    .filter(([, ...paths]) => paths.some((path) => path !== "" && isWanted(path)))
    .map(([parents]) => parents.split(" ")[0]);
}

function log(
  clone: Clone,
  options: readonly string[],
  tips: readonly string[],
  paths: readonly string[],
): Promise<string> {
  const config = ["log.follow=false", "log.showSignature=false", "log.mailmap=false", "core.quotePath=false"];
  const args = ["log", "--no-color", "--no-notes", "--ignore-missing", ...options, "--stdin", "--", ...paths];
  return clone.session.git.text(args, { cwd: clone.cwd, config, input: `${tips.join("\n")}\n` });
}
