import { dirname, join } from "node:path";
import { joinPath, listFolder, parseRepository, tryRemove, tryStat } from "../../io/mod.ts";
import { makeStaging, type StoredWorktree } from "../../store/mod.ts";
import { asStudyError, LIMITS, StudyError } from "../../util/mod.ts";
import type { Clone } from "../fetch/clone.ts";

interface Submodule {
  readonly folder: string;
  readonly commit: string;
  /** As `.gitmodules` has it. */
  readonly address: string;
}

/**
 * Fetches a worktree's submodules recursively, one commit each. `git submodule` would follow untrusted URLs, write to
 * the clone's config and, if killed, leave half a checkout. So each is built as a separate repository in a staging folder.
 */
export async function fetchSubmodules(clone: Clone, worktree: StoredWorktree): Promise<void> {
  const { warn, signal } = clone.session;
  const failures: StudyError[] = [];
  let seen = 0, isComplete = true;
  const leaveOut = (folder: string, reason: string): void => {
    isComplete = false;
    warn(`the submodule ${folder} was left out: ${reason}`);
  };
  const visit = async (parent: string, base: string, depth: number): Promise<void> => {
    for (const { folder, commit, address } of await readSubmodules(clone, parent)) {
      const url = parseRepository(absoluteAddress(address, base))?.url;
      if (++seen > LIMITS.submodules) {
        return leaveOut(`${worktree.folder}/…`, `their number is over the limit of ${LIMITS.submodules}`);
      }
      if (depth > LIMITS.submoduleDepth) leaveOut(folder, `it nests over the limit of ${LIMITS.submoduleDepth} levels`);
      else if (!url) leaveOut(folder, `\`${address}\` is not an https, http, ssh or git address`);
      else if (!tryStat(join(folder, ".git")) && listFolder(folder).length) {
        leaveOut(folder, "its folder has other files");
      } else {
        try {
          if (!tryStat(join(folder, ".git"))) await fetchOne(clone, folder, url, commit);
          await visit(folder, url, depth + 1);
        } catch (error) {
          signal.throwIfAborted();
          failures.push(asStudyError(error));
        }
      }
    }
  };
  await visit(worktree.folder, clone.remote.repository.url, 1);
  if (failures.length) {
    // Not a RemoteError: the package's own repository was reached, so this must not fall back on its archive.
    const causes = failures.map(({ message }) => message).join("\n");
    throw new StudyError(`${worktree.folder} is ready, but lacks submodules: ${causes}`, {
      hint: "run this again, or leave out `--submodules`",
    });
  }
  // Git itself takes this folder to mean that a worktree has its submodules.
  if (isComplete) Deno.mkdirSync(join(worktree.admin, "modules"), { recursive: true });
}

/** A relative address is resolved against the parent repository's, and cannot leave its host. */
function absoluteAddress(address: string, base: string): string {
  if (!/^\.\.?\//.test(address)) return address;
  const [, origin, path] = /^(\w+:\/\/[^/]*\/|[^/]*:)(.*)/.exec(base) ?? [];
  return origin ? origin + joinPath(path, address) : "";
}

/** Takes the paths from git's index, as `.gitmodules` may name any path, such as a symlink that leads outside. */
async function readSubmodules(clone: Clone, cwd: string): Promise<Submodule[]> {
  const { git } = clone.session;
  if (!tryStat(join(cwd, ".gitmodules"))?.isFile) return [];
  const listing = await git.text(["config", "--null", "--no-includes", "--file=.gitmodules", "--list"], { cwd });
  const settings = new Map(
    listing.split("\0").map((entry) => [entry.split("\n", 1)[0], entry.slice(entry.indexOf("\n") + 1)]),
  );
  const addresses = new Map(
    [...settings].filter(([key]) => /^submodule\..+\.path$/.test(key))
      .map(([key, path]) => [joinPath(path), settings.get(key.replace(/path$/, "url")) ?? ""]),
  );
  const top = Deno.realPathSync(cwd);
  return (await git.text(["ls-files", "-z", "--stage"], { cwd })).split("\0").flatMap((entry) => {
    const [, commit, path] = /^160000 (\w+) 0\t(.+)/s.exec(entry) ?? [];
    const address = addresses.get(path);
    if (address === undefined) return [];
    const folder = join(top, path);
    // A sparse worktree has only some. On a case-insensitive disk, a symlink may have taken the folder's name.
    return tryStat(folder)?.isDirectory && Deno.realPathSync(folder) === folder ? [{ folder, commit, address }] : [];
  });
}

async function fetchOne(clone: Clone, folder: string, url: string, commit: string): Promise<void> {
  const { git } = clone.session;
  clone.remote.step(`fetching the submodule ${url}`);
  const cwd = makeStaging(dirname(clone.folder), clone.lock);
  try {
    await git.text(["init", "--quiet", "--template="], { cwd });
    await git.text(["config", "core.autocrlf", "false"], { cwd });
    await git.text(["remote", "add", "--", "origin", url], { cwd });
    const options = { ...clone.remote.options(), cwd, remote: url };
    const fetch = ["fetch", "--progress", "--no-write-fetch-head"];
    const refspec = `+${commit}:refs/remotes/origin/pinned`;
    const { code, stderr } = await git.attempt([...fetch, "--no-tags", "--depth=1", "--", "origin", refspec], options);
    if (code !== 0 && !/not our ref|unadvertised object|does not support shallow/.test(stderr)) {
      throw git.failure("fetch", stderr, options);
    }
    // An old server refuses to fetch by id, so fetch all its refs.
    if (code !== 0) await git.text([...fetch, "--tags", "--", "origin"], options);
    if ((await git.attempt(["cat-file", "-e", commit], { cwd })).code !== 0) {
      throw new StudyError(`${url} has no commit ${commit}`);
    }
    await git.text(["read-tree", "--reset", "-u", "--no-sparse-checkout", commit], { cwd });
    await git.text(["update-ref", "--no-deref", "HEAD", commit], { cwd });
    if (Deno.build.os === "windows") Deno.removeSync(folder);
    Deno.renameSync(cwd, folder);
  } finally {
    tryRemove(cwd);
  }
}
