import { join } from "node:path";
import type { Clone } from "../clone/clone.ts";
import { innerPath } from "../files/paths.ts";
import { statOf } from "../files/stamps.ts";
import { parseRepository } from "../repository/address.ts";

const DEEPEST = 8;

/**
 * Fetches a worktree's submodules, one commit each, and theirs in turn. Their addresses are strangers' text, so each is
 * checked here and handed to git for this command only; nothing is written to the clone's settings.
 */
export async function fetchSubmodules(
  clone: Clone,
  worktree: string,
  base = clone.remote.repository.url,
  depth = 0,
): Promise<void> {
  const { git, warn } = clone.session;
  if (!statOf(join(worktree, ".gitmodules"))?.isFile) return;
  if (depth >= DEEPEST) {
    return warn(`the submodules of ${worktree} were left out: they nest over the limit of ${DEEPEST} levels`);
  }
  for (const { name, path, url } of await readSubmodules(clone, worktree)) {
    const repository = parseRepository(/^\.\.?\//.test(url) ? URL.parse(url, `${base}/`)?.href ?? "" : url);
    if (!repository || !/^[^-]/.test(path) || innerPath(path) !== path || /[=\n]/.test(name)) {
      warn(
        `the submodule ${path} was left out: \`${url}\` is not an https, http, ssh or git address, or its path is unsafe`,
      );
      continue;
    }
    // Entries outlive the submodules that they were for, and a sparse worktree has only some.
    if (!statOf(join(worktree, path))?.isDirectory) continue;
    clone.remote.step(`fetching the submodule ${path}`);
    await git.text(["submodule", "update", "--progress", "--checkout", "--depth=1", "--", `:(literal)${path}`], {
      ...clone.remote.options(),
      cwd: worktree,
      remote: repository.url,
      uncheckedAddresses: true,
      config: [`submodule.${name}.url=${repository.url}`, `submodule.${name}.active=true`],
    });
    await fetchSubmodules(clone, join(worktree, path), repository.url, depth + 1);
  }
}

async function readSubmodules(clone: Clone, worktree: string): Promise<{ name: string; path: string; url: string }[]> {
  const listing = await clone.session.git.text(["config", "--null", "--no-includes", "--file=.gitmodules", "--list"], {
    cwd: worktree,
  });
  const settings = new Map(
    listing.split("\0").map((entry) => [entry.split("\n", 1)[0], entry.slice(entry.indexOf("\n") + 1)]),
  );
  return [...settings].flatMap(([key, path]) => {
    const name = /^submodule\.(.+)\.path$/.exec(key)?.[1];
    return name ? [{ name, path, url: settings.get(`submodule.${name}.url`) ?? "" }] : [];
  });
}
