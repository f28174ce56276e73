import { join } from "node:path";
import type { Git, GitOptions, ObjectFormat } from "../../io/mod.ts";

/** Files are checked out with upstream's line endings, whatever the user's global setting. */
const NO_AUTOCRLF = "autocrlf=false";

/** Clones every branch and tag into `folder`, and checks nothing out. */
export async function cloneInto(
  git: Git,
  url: string,
  folder: string,
  filter: readonly string[],
  { remote, onProgress }: GitOptions,
): Promise<void> {
  const flags = ["--progress", "--no-checkout", "--template=", "--origin=origin", `--config=core.${NO_AUTOCRLF}`];
  await git.text(["clone", ...flags, ...filter, "--", url, folder], { remote, onProgress });
}

/** Creates a clone that has fetched nothing yet. Writing its config directly saves a `git config` for each setting. */
export async function createEmpty(git: Git, url: string, folder: string, format: ObjectFormat): Promise<void> {
  await git.text(["init", "--quiet", "--template=", `--object-format=${format}`, "--", folder]);
  const settings = [
    "[core]",
    `\t${NO_AUTOCRLF}`,
    '[remote "origin"]',
    `\turl = "${url.replace(/["\\]/g, "\\$&")}"`,
    "\tfetch = +refs/heads/*:refs/remotes/origin/*",
  ];
  Deno.writeTextFileSync(join(folder, ".git", "config"), `${settings.join("\n")}\n`, { append: true });
}
