import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { hashContent, staysInside } from "../../io/archive/mod.ts";
import {
  type Git,
  type GitOptions,
  gitQuoted,
  isPlainIndex,
  listUnwatchedEntries,
  readAdminPath,
  tryLstat,
  tryStat,
  type UnwatchedEntry,
  walk,
} from "../../io/mod.ts";
import { ARCHIVE_RECORD, archiveRecordFile, readArchiveFiles, type StoreEntry } from "../../store/mod.ts";
import { asStudyError, count } from "../../util/mod.ts";

/** A file that differs from what was checked out or unpacked. */
interface LocalChange {
  readonly kind: "changed" | "untracked" | "ignored";
  readonly path: string;
}

/** Stops the recursion into nested submodules. Files below this depth count as untracked. */
const MAX_SUBMODULE_DEPTH = 16;
/** Few enough that a reason fits on one line. */
const EXAMPLES_SHOWN = 3;
const STATUS = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal", "--ignored"];
/** Overrides the user's settings that make `git status` faster but less thorough. */
const THOROUGH_CONFIG = ["core.untrackedCache=false", "core.trustctime=true", "core.checkStat=default"];
const STATUS_KINDS = new Map<string, LocalChange["kind"]>([["??", "untracked"], ["!!", "ignored"]]);

/** Lists an entry's changed, untracked and ignored files, as phrases. */
export function listChanges(session: Session, entry: StoreEntry): Promise<string[]> {
  return runCheck(session, async () => {
    if (entry.kind === "archive") return summarize(await findArchiveChanges(entry.folder));
    if (entry.kind === "orphan" || entry.state === "missing") return [];
    const { folder, admin, state } = entry;
    const env = state === "unlinked" ? { GIT_DIR: admin, GIT_WORK_TREE: folder } : undefined;
    return summarize(await findCheckoutChanges(session.git, folder, admin, { env }));
  });
}

/** {@linkcode listChanges} for a clone's own checkout. */
export function listCloneChanges(session: Session, folder: string): Promise<string[]> {
  return runCheck(session, async () => summarize(await findCheckoutChanges(session.git, folder, join(folder, ".git"))));
}

/** Runs a check for the user's work. A failure is returned as a phrase, so that it never looks like a clean result. */
export async function runCheck(session: Session, check: () => Promise<string[]>): Promise<string[]> {
  try {
    return await check();
  } catch (error) {
    session.signal.throwIfAborted();
    return [`it could not be checked: ${asStudyError(error).message}`];
  }
}

/** One phrase such as `2 untracked files (a.md, b.md)`, or none if there are no names. */
export function countWithExamples(names: readonly string[], one: string, many?: string): string[] {
  const shown = [...names.slice(0, EXAMPLES_SHOWN), ...names.length > EXAMPLES_SHOWN ? ["…"] : []].join(", ");
  return names.length ? [`${count(names.length, one, many)} (${shown})`] : [];
}

function summarize(changes: readonly LocalChange[]): string[] {
  return [...Map.groupBy(changes, ({ kind }) => kind)].flatMap(([kind, group]) =>
    countWithExamples([...new Set(group.map(({ path }) => path))], `${kind} file`)
  );
}

/** Compares an archive's folder with the checksums that were recorded when it was unpacked. */
async function findArchiveChanges(folder: string): Promise<LocalChange[]> {
  const unverified = readArchiveFiles(folder);
  const added: LocalChange[] = [];
  for (const { path, entry } of walk(folder, { entersGit: true })) {
    if (entry.isDirectory || path === ARCHIVE_RECORD) continue;
    const checksum = unverified.get(path);
    if (checksum === undefined) {
      if (!entry.isSymlink || !isUnpackedLink(folder, path)) added.push({ kind: "untracked", path });
    } else if (entry.isFile) {
      using file = Deno.openSync(join(folder, path));
      if (await hashContent(file.readable) === checksum) unverified.delete(path);
    }
  }
  return [...[...unverified.keys()].map((path): LocalChange => ({ kind: "changed", path })), ...added];
}

/** The record lists no symbolic links. One counts as the archive's if it stays inside and is no newer than the record. */
function isUnpackedLink(folder: string, path: string): boolean {
  const [made, recorded] = [join(folder, path), archiveRecordFile(folder)].map((each) => tryLstat(each)?.mtime ?? 0);
  return made <= recorded && staysInside(path, Deno.readLinkSync(join(folder, path)));
}

/** Runs `git status`, and also checks the submodules and the files that git was told to skip. */
async function findCheckoutChanges(
  git: Git,
  folder: string,
  gitDir: string,
  { env, depth = 0 }: Pick<GitOptions, "env"> & { depth?: number } = {},
): Promise<LocalChange[]> {
  const options = { cwd: folder, env, config: THOROUGH_CONFIG };
  const index = join(gitDir, "index");
  const status = await git.text([...STATUS, "--ignore-submodules=dirty"], options);
  // A clone that was never checked out has no index, so git reports every file as deleted.
  const hasIndex = tryStat(index) !== undefined;
  const lines = status.split("\0").filter((line) => line && (hasIndex || !line.startsWith("D ")));
  const identical = lines.some((line) => line.startsWith(" M ")) ? await findFalselyModified(git, folder, options) : [];
  const falseLines = new Set(identical.map((path) => ` M ${path}`));
  const changes = lines.filter((line) => !falseLines.has(line))
    .map((line): LocalChange => ({ kind: STATUS_KINDS.get(line.slice(0, 2)) ?? "changed", path: line.slice(3) }));
  if (!hasIndex || isPlainIndex(index)) return changes;

  const entries = (await listUnwatchedEntries(git, options)).filter(({ path }) => tryLstat(join(folder, path)));
  const inner: LocalChange[][] = [];
  for (const { path } of entries.filter(({ kind }) => kind === "submodule")) {
    const found = await findSubmoduleChanges(git, join(folder, path), depth + 1);
    inner.push(found.map((change) => ({ ...change, path: `${path}/${change.path}` })));
  }
  const edited = await findSkippedEdits(git, folder, entries.filter(({ kind }) => kind !== "submodule"), options);
  return [...changes, ...edited.map((path): LocalChange => ({ kind: "changed", path })), ...inner.flat()];
}

/**
 * Finds the files that git reports as modified although they are byte for byte what it checked out. This happens when
 * upstream committed them against its own `.gitattributes`, most often with CRLF line ends.
 */
async function findFalselyModified(git: Git, folder: string, options: GitOptions): Promise<string[]> {
  const raw = await git.text(["diff-files", "-z", "--raw", "--no-renames", "--ignore-submodules"], options);
  const files = [...raw.matchAll(/:(\d+) (\d+) (\w+) \w+ \w+\0([^\0]+)\0/g)]
    .filter(([, oldMode, newMode, , path]) => oldMode === newMode && tryLstat(join(folder, path))?.isFile)
    .map(([, , , id, path]) => ({ id, path }));
  const ids = await hashFiles(git, files, options, ["--no-filters"]);
  return files.filter(({ id }, index) => id === ids[index]).map(({ path }) => path);
}

async function findSubmoduleChanges(git: Git, folder: string, depth: number): Promise<LocalChange[]> {
  if (!tryLstat(folder)?.isDirectory) return [];
  if (tryLstat(join(folder, ".git")) && depth <= MAX_SUBMODULE_DEPTH) {
    return await findCheckoutChanges(git, folder, readAdminPath(folder) ?? join(folder, ".git"), { depth });
  }
  // Git does not report files in the folder of a submodule that was never fetched.
  return [...walk(folder)].filter(({ entry }) => !entry.isDirectory).map(({ path }) => ({ kind: "untracked", path }));
}

/** Compares by content the files marked assume-unchanged or skip-worktree. */
async function findSkippedEdits(
  git: Git,
  folder: string,
  entries: readonly UnwatchedEntry[],
  options: GitOptions,
): Promise<string[]> {
  const files = entries.filter(({ path }) => tryLstat(join(folder, path))?.isFile);
  const ids = await hashFiles(git, files, options);
  const actualIds = new Map(files.map((file, index) => [file, ids[index]]));
  for (const link of entries.filter(({ kind, path }) => kind === "link" && tryLstat(join(folder, path))?.isSymlink)) {
    const target = Deno.readLinkSync(join(folder, link.path));
    actualIds.set(link, (await git.text(["hash-object", "--stdin"], { ...options, input: target })).trim());
  }
  return entries.filter((entry) => actualIds.get(entry) !== entry.id).map(({ path }) => path);
}

async function hashFiles(
  git: Git,
  files: readonly { path: string }[],
  options: GitOptions,
  flags: readonly string[] = [],
): Promise<string[]> {
  if (!files.length) return [];
  const input = files.map(({ path }) => `${gitQuoted(path)}\n`).join("");
  return (await git.text(["hash-object", ...flags, "--stdin-paths"], { ...options, input })).split("\n");
}
