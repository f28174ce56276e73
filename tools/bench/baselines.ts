import { join } from "node:path";
import { timed } from "./measure.ts";

const git = (world, ...args) => timed(world, args, { command: ["git"] });
const urlOf = ({ slug }) => `https://github.com/${slug}`;

/** By hand, one repository at a time: a full clone, then a worktree at the tag. */
export async function fullClones(world, repositories) {
  for (const repository of repositories) {
    const clone = join(Deno.makeTempDirSync({ dir: world.base }), "clone");
    await git(world, "clone", "-q", urlOf(repository), clone);
    await git(world, "-C", clone, "worktree", "add", "-q", "--detach", "../tree", repository.releases[0].commit);
  }
}

/** The git commands of opensrc 0.7, one repository at a time: one commit of `vX`, else `X`, else the default branch. */
export async function opensrcCommands(world, repositories, which) {
  for (const repository of repositories) {
    const { version } = repository.releases[which];
    const folder = join(Deno.makeTempDirSync({ dir: world.base }), "clone");
    const clone = (...ref) =>
      git(world, "clone", "-q", "--depth", "1", "--single-branch", ...ref, urlOf(repository), folder);
    await clone("-b", `v${version}`).catch(() => clone("-b", version)).catch(() => clone());
    await Deno.remove(join(folder, ".git"), { recursive: true });
  }
}
