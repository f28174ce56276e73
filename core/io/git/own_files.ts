import { join, relative, resolve } from "node:path";
import { listFolder } from "../files/disk.ts";
import { readText, realPath, tryStat } from "../files/fs.ts";
import { slashed } from "../files/paths.ts";
import { isInFolder } from "../files/walk.ts";
import { readConfigFile } from "./config.ts";
import type { Git } from "./git.ts";
import { inGitDir } from "./head.ts";

// Editors and git's own commands leave files and settings of every kind in a git directory. So what counts as the
// user's is listed here, and all else is taken for theirs.

/** The hooks that `git lfs` installs whenever it runs. */
const LFS_HOOK = /^#!\/bin\/sh\n(?:command -v git-lfs [^\n]*\n)?git lfs [a-z-]+ "\$@"\s*$/;
const RULE_FILES = ["info/exclude", "info/attributes", "info/grafts"];
const DOCUMENT = /\.(?:md|txt|org|patch|diff|bundle|sh)$/i;
/** Settings that hold a command or prose. Others, remotes among them, only describe a repository that is to go. */
const WRITTEN_SETTING = /^alias\.|^hook\.|^branch\..+\.description$/;

/** Finds what the user wrote in a git directory: files, by their paths in it, and the names of settings. */
export async function findOwnGitFiles(git: Git, gitDir: string, checkout: string): Promise<string[]> {
  const configs = ["config", "config.worktree"].flatMap((file) => readConfigFile(join(gitDir, file)) ?? []);
  const filesIn = (folder: string): string[] => listFolder(join(gitDir, folder)).map(({ name }) => `${folder}/${name}`);
  // Most worktrees have no settings of their own, and so need no git process.
  const hooksPaths = configs.length ? await readPaths(git, gitDir, "core.hooksPath") : [];
  const inner = hooksPaths.map((path) => realPath(resolve(checkout, path)))
    .filter((path) => isInFolder(path, realPath(gitDir)) && path !== realPath(gitDir))
    .map((path) => slashed(relative(realPath(gitDir), path)));
  const read = (path: string): string | undefined => readText(join(gitDir, path));
  const files = [
    ...[...new Set(["hooks", ...inner])].flatMap(filesIn)
      .filter((path) => !path.endsWith(".sample") && !LFS_HOOK.test(read(path) ?? "")),
    ...RULE_FILES.filter((path) => /^[ \t]*[^#\s]/m.test(read(path) ?? "")),
    ...filesIn("rr-cache").filter((path) => tryStat(join(gitDir, path, "postimage"))),
    ...listFolder(gitDir).map(({ name }) => name).filter((name) => DOCUMENT.test(name)),
  ];
  // `git clone` copies the user's template, which still has those files.
  const template = files.length ? (await readPaths(git, gitDir, "init.templateDir")).at(-1) : undefined;
  return [
    ...files.filter((path) => !template || read(path) === undefined || read(path) !== readText(join(template, path))),
    ...configs.flatMap(({ values }) => [...values.keys()]).filter((name) => WRITTEN_SETTING.test(name)),
  ];
}

/** Every value that a setting has, in the user's files or the repository's. */
async function readPaths(git: Git, gitDir: string, name: string): Promise<string[]> {
  const args = ["config", "--null", "--type=path", "--get-all", name];
  const { code, stdout, stderr } = await git.attempt(args, inGitDir(gitDir));
  // Status 1 means that it is not set.
  if (code > 1) throw git.failure("config", stderr, {});
  return new TextDecoder().decode(stdout).split("\0").filter(Boolean);
}
