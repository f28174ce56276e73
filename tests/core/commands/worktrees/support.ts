import { basename } from "node:path";
import { list } from "../../../../core/commands/worktrees/list.ts";
import { writeFiles } from "../../../support/folder.ts";
import { git } from "../../../support/git.ts";

/** Publishes and adds these versions of `fern`, and gives each one's worktree. */
export async function ferns(w, ...versions) {
  const { repo, commits } = w.library("fern", ...versions);
  const results = await w.add(versions.map((version) => `fern@${version}`));
  return { repo, commits, trees: results.map(({ worktree }) => worktree), clone: `${w.study}/typescript/fern` };
}

/** Publishes and adds `husk`, which has no repository, and gives its folder. */
export async function husk(w, version = "1.0.0") {
  const dist = await w.dist("husk", version, { "index.js": "// husk\n", "lib/a.js": "// a\n" });
  w.publish("husk", version, undefined, { dist });
  return (await w.add(`husk@${version}`))[0].worktree;
}

/** Commits a new file as the user, and gives the commit. */
export function commitIn(folder, name = "mine.txt") {
  writeFiles(folder, { [name]: `${name}\n` });
  git(folder, "add", "--", name);
  git(folder, "commit", "-q", "-m", name);
  return git(folder, "rev-parse", "HEAD");
}

/** The entries of `list`, by their folders' names. */
export async function listed(w, sessionOptions = {}, options = {}) {
  const { worktrees } = await list(await w.session(sessionOptions), [], options);
  return Object.fromEntries(worktrees.map((entry) => [basename(entry.worktree), entry]));
}

/** A report's results, as `<folder's name> <status>`. */
export function outcomes({ results }) {
  return results.map((result) => `${basename(result.path ?? result.worktree)} ${result.status}`);
}

export function deleteByHand(path) {
  Deno.removeSync(path, { recursive: true });
}
