import { dirname, join } from "node:path";
import { joinPath, listFolder, objectFormatOf, parseGitRemote, tryRemove, tryStat } from "../../io/mod.ts";
import { makeStaging, type StoredWorktree } from "../../store/mod.ts";
import { asStudyError, LIMITS, StudyError } from "../../util/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { createEmpty } from "../fetch/create.ts";
import type { Remote } from "../fetch/remote.ts";
import { allRefs, fetchInto } from "../fetch/transfer.ts";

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
  const visit = async (parent: string, base: Remote, depth: number): Promise<void> => {
    for (const { folder, commit, address } of await readSubmodules(clone, parent)) {
      const remote = await submoduleRemote(base, address);
      if (++seen > LIMITS.submodules) {
        return leaveOut(`${worktree.folder}/…`, `their number is over the limit of ${LIMITS.submodules}`);
      }
      if (depth > LIMITS.submoduleDepth) leaveOut(folder, `it nests over the limit of ${LIMITS.submoduleDepth} levels`);
      else if (!remote) leaveOut(folder, `\`${address}\` is not an https, http, ssh or git address`);
      else if (!tryStat(join(folder, ".git")) && listFolder(folder).length) {
        leaveOut(folder, "its folder has other files");
      } else {
        try {
          if (!tryStat(join(folder, ".git"))) await fetchOne(clone, folder, remote, commit);
          await visit(folder, remote, depth + 1);
        } catch (error) {
          signal.throwIfAborted();
          failures.push(asStudyError(error));
        }
      }
    }
  };
  await visit(worktree.folder, clone.remote, 1);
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

/** A relative address is resolved against each spelling of the parent's, as git does, and cannot leave its host. */
async function submoduleRemote(parent: Remote, address: string): Promise<Remote | undefined> {
  const spellings = !/^\.\.?\//.test(address) ? [address] : (await parent.spellings()).flatMap((base) => {
    const [, origin, path] = /^([\w+]+:\/\/[^/]*\/|[^/]*:\/?)(.*)/.exec(base) ?? [];
    return origin ? origin + joinPath(path, address) : [];
  });
  const repository = parseGitRemote(spellings[0] ?? "");
  return repository && parent.forSubmodule(repository, spellings);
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

async function fetchOne(clone: Clone, folder: string, remote: Remote, commit: string): Promise<void> {
  const { git } = clone.session;
  const { url } = remote.repository;
  const step = `fetching the submodule ${url}`;
  const cwd = makeStaging(dirname(clone.folder), clone.lock);
  try {
    const place = { folder: cwd, remoteName: "origin" };
    await remote.list({ near: cwd });
    await createEmpty(git, remote.url, cwd, objectFormatOf(commit));
    const refspecs = [`+${commit}:refs/remotes/origin/pinned`];
    if (!await fetchInto(git, remote, place, { step, flags: ["--depth=1"], refspecs, byId: "commit" })) {
      // An old server refuses to fetch by id, so fetch all its refs.
      await fetchInto(git, remote, place, { step, flags: [], refspecs: allRefs("origin") });
    }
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
