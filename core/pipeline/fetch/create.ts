import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import type { Remote } from "./remote.ts";
import { noteProgress } from "./state.ts";

/** Files are laid down as upstream has them, whatever the user's own setting. */
const AS_UPSTREAM = "autocrlf=false";

/** Clones every branch and tag into `folder`, and checks nothing out. */
export async function cloneInto(folder: string, remote: Remote, filter: readonly string[]): Promise<void> {
  const options = ["--progress", "--no-checkout", "--template=", "--origin=origin", `--config=core.${AS_UPSTREAM}`];
  await remote.transfer("cloning", ["clone", ...options, ...filter, "--", remote.repository.url, folder], {});
}

/** Makes a clone that has fetched nothing yet. Its settings are written directly, which saves a process for each. */
export async function createEmpty({ git }: Session, folder: string, url: string): Promise<void> {
  await git.text(["init", "--quiet", "--template=", "--", folder]);
  const settings = [
    "[core]",
    `\t${AS_UPSTREAM}`,
    '[remote "origin"]',
    `\turl = "${url.replace(/["\\]/g, "\\$&")}"`,
    "\tfetch = +refs/heads/*:refs/remotes/origin/*",
  ];
  Deno.writeTextFileSync(join(folder, ".git", "config"), `${settings.join("\n")}\n`, { append: true });
  noteProgress(folder, {});
}
