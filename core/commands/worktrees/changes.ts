import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { tryLstat, tryStat } from "../../io/files/fs.ts";
import { walk } from "../../io/files/walk.ts";
import type { GitOptions } from "../../io/git/git.ts";
import { isPlainIndex, listUnwatchedEntries, type UnwatchedEntry } from "../../io/git/index_entries.ts";
import { readAdminPath } from "../../io/git/on_disk.ts";
import { gitQuoted } from "../../io/git/quote.ts";
import { asStudyError } from "../../util/errors.ts";
import { count } from "../../util/text.ts";
import type { Place } from "./places.ts";

/** A file that is not as upstream has it. */
export interface Change {
  readonly kind: "changed" | "untracked" | "ignored";
  readonly path: string;
}

const DEEPEST_SUBMODULE = 16;
const STATUS = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal", "--ignored"];
/** The user's settings may trade thoroughness for speed. */
const THOROUGH = ["core.untrackedCache=false", "core.trustctime=true", "core.checkStat=default"];
const STATUS_KINDS = new Map<string, Change["kind"]>([["??", "untracked"], ["!!", "ignored"]]);

/** What a place holds besides the release, in words. Whatever cannot be checked is said to be so. */
export function describeChanges(session: Session, place: Place): Promise<string[]> {
  return orUnchecked(session, async () => {
    const { kind, folder, link } = place;
    if (kind === "archive") return inWords((await import("./archive_changes.ts")).archiveChanges(folder));
    if (!link || kind === "vanished") return [];
    const env = kind === "unlinked" ? { GIT_DIR: link.admin, GIT_WORK_TREE: folder } : undefined;
    return await inWords(checkoutChanges(session, folder, link.admin, { env }));
  });
}

/** The same, for a clone's own folder. */
export function describeCloneChanges(session: Session, folder: string): Promise<string[]> {
  return orUnchecked(session, () => inWords(checkoutChanges(session, folder, join(folder, ".git"))));
}

/** A failed check is a reason for care, never a clean result. */
export async function orUnchecked(session: Session, check: () => Promise<string[]>): Promise<string[]> {
  try {
    return await check();
  } catch (thrown) {
    session.signal.throwIfAborted();
    return [`it could not be checked: ${asStudyError(thrown).message}`];
  }
}

/** `2 untracked files (a.md, b.md)`. */
export function someOf(names: readonly string[], one: string, many?: string): string[] {
  const shown = [...names.slice(0, 3), ...names.length > 3 ? ["…"] : []].join(", ");
  return names.length ? [`${count(names.length, one, many)} (${shown})`] : [];
}

async function inWords(changes: Promise<Change[]>): Promise<string[]> {
  return [...Map.groupBy(await changes, ({ kind }) => kind)].flatMap(([kind, group]) =>
    someOf([...new Set(group.map(({ path }) => path))], `${kind} file`)
  );
}

async function checkoutChanges(
  session: Session,
  folder: string,
  gitDir: string,
  { env, depth = 0 }: Pick<GitOptions, "env"> & { depth?: number } = {},
): Promise<Change[]> {
  const options = { cwd: folder, env, config: THOROUGH };
  const index = join(gitDir, "index");
  const status = await session.git.text([...STATUS, "--ignore-submodules=dirty"], options);
  // A clone that was never checked out has no index, and git calls every file deleted.
  const hasIndex = tryStat(index) !== undefined;
  const lines = status.split("\0").filter((line) => line && (hasIndex || !line.startsWith("D ")));
  const pristine = lines.some((line) => line.startsWith(" M ")) ? await asCommitted(session, folder, options) : [];
  const falseAlarms = new Set(pristine.map((path) => ` M ${path}`));
  const changes = lines.filter((line) => !falseAlarms.has(line))
    .map((line): Change => ({ kind: STATUS_KINDS.get(line.slice(0, 2)) ?? "changed", path: line.slice(3) }));
  if (!hasIndex || isPlainIndex(index)) return changes;

  const entries = (await listUnwatchedEntries(session.git, options)).filter(({ path }) => tryLstat(join(folder, path)));
  const inner: Change[][] = [];
  for (const { path } of entries.filter(({ kind }) => kind === "submodule")) {
    const found = await submoduleChanges(session, join(folder, path), depth + 1);
    inner.push(found.map((change) => ({ ...change, path: `${path}/${change.path}` })));
  }
  const edited = await editedAmong(session, folder, entries.filter(({ kind }) => kind !== "submodule"), options);
  return [...changes, ...edited.map((path): Change => ({ kind: "changed", path })), ...inner.flat()];
}

/**
 * The files that git calls modified although they are byte for byte what it checked out. Upstream committed them
 * against its own attributes, most often with CRLF line ends.
 */
async function asCommitted(session: Session, folder: string, options: GitOptions): Promise<string[]> {
  const raw = await session.git.text(["diff-files", "-z", "--raw", "--no-renames", "--ignore-submodules"], options);
  const files = [...raw.matchAll(/:(\d+) (\d+) (\w+) \w+ \w+\0([^\0]+)\0/g)]
    .filter(([, before, after, , path]) => before === after && tryLstat(join(folder, path))?.isFile)
    .map(([, , , id, path]) => ({ id, path }));
  const ids = await blobIds(session, files, options, ["--no-filters"]);
  return files.filter(({ id }, index) => id === ids[index]).map(({ path }) => path);
}

async function blobIds(
  { git }: Session,
  files: readonly { path: string }[],
  options: GitOptions,
  flags: readonly string[] = [],
): Promise<string[]> {
  if (!files.length) return [];
  const input = files.map(({ path }) => `${gitQuoted(path)}\n`).join("");
  return (await git.text(["hash-object", ...flags, "--stdin-paths"], { ...options, input })).split("\n");
}

async function submoduleChanges(session: Session, folder: string, depth: number): Promise<Change[]> {
  if (!tryLstat(folder)?.isDirectory) return [];
  if (tryLstat(join(folder, ".git")) && depth <= DEEPEST_SUBMODULE) {
    return await checkoutChanges(session, folder, readAdminPath(folder) ?? join(folder, ".git"), { depth });
  }
  // Git does not see what is put in the folder of a submodule that was never fetched.
  return [...walk(folder)].filter(({ entry }) => !entry.isDirectory).map(({ path }) => ({ kind: "untracked", path }));
}

/** Compares by content the files that git was told not to look at. */
async function editedAmong(
  session: Session,
  folder: string,
  entries: readonly UnwatchedEntry[],
  options: GitOptions,
): Promise<string[]> {
  const files = entries.filter(({ path }) => tryLstat(join(folder, path))?.isFile);
  const ids = await blobIds(session, files, options);
  const idOf = new Map(files.map((file, index) => [file, ids[index]]));
  for (const link of entries.filter(({ kind, path }) => kind === "link" && tryLstat(join(folder, path))?.isSymlink)) {
    const target = Deno.readLinkSync(join(folder, link.path));
    idOf.set(link, (await session.git.text(["hash-object", "--stdin"], { ...options, input: target })).trim());
  }
  return entries.filter((entry) => idOf.get(entry) !== entry.id).map(({ path }) => path);
}
