import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { inGitDir, listCommit, listIndex, MODES, readGitDir, readHead, tryLstat, tryStat } from "../../io/mod.ts";
import { findEditedFiles } from "./edited_files.ts";
import { cacheEdits, changesOf, compareNames, type FileChange } from "./folder.ts";

/** Stops the recursion into nested submodules. Files below this depth count as added. */
const MAX_SUBMODULE_DEPTH = 16;

/**
 * Compares a checkout's files and its index with its HEAD. It does not use `git status`, whose answer depends on ignore
 * files, filters, marks in the index and a dozen settings.
 */
export async function findCheckoutChanges(
  session: Session,
  folder: string,
  gitDir: string,
  depth = 0,
): Promise<FileChange[]> {
  const { git, root } = session;
  const { commit } = await readHead(git, gitDir);
  const hasIndex = tryStat(join(gitDir, "index")) !== undefined;
  const tree = new Map((commit ? await listCommit(git, gitDir, commit) : []).map((entry) => [entry.path, entry]));
  const index = hasIndex ? await listIndex(git, gitDir, folder) : [...tree.values()];
  const { present, added } = compareNames(folder, [...tree.keys()]);

  const isSparse = tryStat(join(gitDir, "info", "sparse-checkout")) !== undefined;
  const leftOut = new Set(isSparse ? index.filter(({ isSkipped }) => isSkipped).map(({ path }) => path) : []);
  const submodules = [...tree.values()].filter(({ path, mode }) =>
    mode === MODES.submodule && present.get(path)?.isDirectory
  );
  const files = new Map(present);
  for (const { path } of submodules) files.delete(path);
  const indexed = new Set(index.map(({ path }) => path));
  const staged = new Set([
    ...index.filter(({ path, id, mode }) => tree.get(path)?.id !== id || tree.get(path)?.mode !== mode)
      .map(({ path }) => path),
    ...tree.keys().filter((path) => !indexed.has(path)),
  ]);
  const edited = await cacheEdits(
    { root, folder, baseline: [commit, ...staged].join("\0") },
    files,
    () => findEditedFiles(session, { folder, gitDir, tree, staged }, files),
  );
  const changes = [
    ...changesOf("edited", edited),
    ...changesOf("deleted", [...tree.keys()].filter((path) => !present.has(path) && !leftOut.has(path))),
    ...changesOf("added", added.filter((path) => path !== ".git" && path !== ".git/")),
  ];
  for (const { path } of changes) staged.delete(path);
  const inner: FileChange[][] = [];
  for (const { path, id } of submodules) {
    const found = await findSubmoduleChanges(session, join(folder, path), id, depth + 1);
    inner.push(found.map((change) => ({ ...change, path: change.path ? `${path}/${change.path}` : `${path}/` })));
  }
  const all = [...changes, ...changesOf("staged", [...staged]), ...inner.flat()];
  if (!tree.keys().some(isUndecodable)) return all;
  return [...all.filter(({ path }) => !isUndecodable(path)), ...await askForUndecodable(session, folder, gitDir)];
}

/** The path `""` stands for the whole submodule. */
async function findSubmoduleChanges(
  session: Session,
  folder: string,
  id: string,
  depth: number,
): Promise<FileChange[]> {
  if (!tryLstat(join(folder, ".git")) || depth > MAX_SUBMODULE_DEPTH) {
    return changesOf("added", compareNames(folder, []).added);
  }
  const gitDir = readGitDir(folder);
  const isMoved = (await readHead(session.git, gitDir)).commit !== id;
  return [...changesOf("edited", isMoved ? [""] : []), ...await findCheckoutChanges(session, folder, gitDir, depth)];
}

function isUndecodable(path: string): boolean {
  return path.includes("\ufffd");
}

/** Deno cannot open a file whose name is not UTF-8, so those are left to git. */
async function askForUndecodable({ git }: Session, folder: string, gitDir: string): Promise<FileChange[]> {
  const args = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal", "--ignored"];
  const config = ["core.ignoreCase=false", "core.untrackedCache=false", "core.trustctime=true"];
  const lines = (await git.text(args, { ...inGitDir(gitDir, folder), config })).split("\0").filter(isUndecodable);
  return lines.map((line) => ({
    kind: /^[?!]/.test(line) ? "added" : line[0] === "D" ? "deleted" : "edited",
    path: line.slice(3),
  }));
}
