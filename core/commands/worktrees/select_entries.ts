import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { Session } from "../../context/mod.ts";
import { expandHome, isInFolder, listFolder, realPath } from "../../io/mod.ts";
import { parseSpec, type Spec } from "../../model/mod.ts";
import { namesPackage } from "../../pipeline/mod.ts";
import {
  readLinkedClone,
  type ReleaseRecord,
  type StoreContents,
  type StoredClone,
  type StoreEntry,
} from "../../store/mod.ts";
import { matchesWildcard, nearNames, UsageError, versionLabel } from "../../util/mod.ts";

/** What a filter matches in the study folder. */
interface Matches {
  /** Each entry with its records that matched. A filter that matches the folder matches all of them. */
  readonly entries: ReadonlyMap<StoreEntry, readonly ReleaseRecord[]>;
  /** The clones whose own folder matched. */
  readonly clones: readonly StoredClone[];
}

/** What several filters match together. */
interface Selection extends Matches {
  /** The filters that match no entry, each with the clones that it matches. */
  readonly unmatched: ReadonlyMap<string, readonly StoredClone[]>;
}

/** Git's shortest default abbreviation. Anything shorter is read only as a version. */
const MIN_COMMIT_PREFIX = 7;
const RELATIVE_PATH = /^(?:\.\.?|~)(?:[\\/]|$)/;

/** Reads each filter as a path if it looks like one; else as a package's name, spec or glob; else as a folder's name. */
export async function matchEntries(
  session: Session,
  store: StoreContents,
  filters: readonly string[],
): Promise<Selection> {
  const all: Matches[] = [];
  const unmatched = new Map<string, readonly StoredClone[]>();
  filters.forEach(rejectEmpty);
  for (const filter of filters) {
    const matches = isAbsolute(filter) || RELATIVE_PATH.test(filter)
      ? matchPath(store, resolveUserPath(session, filter))
      : await matchName(session, store, filter === "all" ? "*" : filter);
    all.push(matches);
    if (!matches.entries.size) unmatched.set(filter, matches.clones);
  }
  const entries = store.entries.filter((entry) => all.some(({ entries }) => entries.has(entry)))
    .map((entry) => [entry, [...new Set(all.flatMap(({ entries }) => entries.get(entry) ?? []))]] as const);
  return { entries: new Map(entries), clones: all.flatMap(({ clones }) => clones), unmatched };
}

/** Like {@linkcode matchEntries}, but throws if a filter matches nothing. A clone counts only with `allowClones`. */
export async function selectEntries(
  session: Session,
  store: StoreContents,
  filters: readonly string[],
  { allowClones = false } = {},
): Promise<Selection> {
  const selection = await matchEntries(session, store, filters);
  for (const [filter, [clone]] of selection.unmatched) {
    if (clone && allowClones) continue;
    if (clone) {
      throw new UsageError(`\`${filter}\` is the clone ${clone.folder}, not a worktree`, {
        hint: "`study-deps list` shows the worktrees; `study-deps remove --clone` removes a clone",
      });
    }
    const names = store.entries.flatMap(({ records }) => records)
      .map(({ name, version }) => filter.includes("@", 1) ? `${name}@${version}` : name);
    const near = nearNames(filter, names).map((name) => `\`${name}\``).join(" or ");
    throw new UsageError(`nothing in ${session.root} matches \`${filter}\``, {
      hint: `${near && `did you mean ${near}? `}\`study-deps list\` shows what is there`,
    });
  }
  return selection;
}

/** Makes a path that the user typed absolute, and resolves its symbolic links. */
export function resolveUserPath({ cwd, env }: Session, typed: string): string {
  rejectEmpty(typed);
  return realPath(resolve(cwd, expandHome(typed, env)));
}

/** An unset variable in a script must not be read as the current folder. */
function rejectEmpty(argument: string): void {
  if (argument) return;
  throw new UsageError("an argument is empty", { hint: "give a name or a path; `.` is the current folder" });
}

/** Matches an entry's folder, or a package's folder as `path` prints it. Other paths inside an entry match nothing. */
function matchPath({ entries, clones }: StoreContents, path: string): Matches {
  const matched = new Map<StoreEntry, readonly ReleaseRecord[]>();
  for (const entry of entries) {
    const folder = realPath(entry.folder);
    const records = entry.records.filter(({ directory }) => folder === path || join(folder, directory) === path);
    if (folder === path || records.length) matched.set(entry, records);
  }
  return { entries: matched, clones: clones.filter(({ folder }) => realPath(folder) === path) };
}

async function matchName(session: Session, { entries, clones }: StoreContents, filter: string): Promise<Matches> {
  const spec = /\s/.test(filter) ? undefined : await parseSpec(filter, session.plugins.ecosystems);
  const paths = [session.cwd, session.root].map((base) => realPath(resolve(base, filter)));
  const languageAt = readLanguageFolders(session.root);
  const matchesFolder = ({ folder }: { folder: string }): boolean =>
    paths.includes(realPath(folder)) ||
    languageAt(folder) !== undefined && matchesWildcard(filter.toLowerCase(), basename(folder).toLowerCase());
  const matched = new Map<StoreEntry, readonly ReleaseRecord[]>();
  for (const entry of entries) {
    const records = entry.records.filter((record) => spec && matchesRecord(session, spec, record));
    const isUnrecorded = spec && matchesUnrecorded(session, spec, entry, languageAt(entry.folder));
    if (records.length || isUnrecorded) matched.set(entry, records);
  }
  const byFolder = matched.size ? [] : entries.filter(matchesFolder);
  for (const entry of byFolder) matched.set(entry, entry.records);
  return { entries: matched, clones: clones.filter(matchesFolder) };
}

/**
 * Returns a function that names the language folder a folder is in, even if that is a symbolic link. It gives
 * `undefined` outside the study folder.
 */
function readLanguageFolders(root: string): (folder: string) => string | undefined {
  const links = listFolder(root).filter(({ isLink }) => isLink);
  const names = new Map(links.map(({ name }) => [realPath(join(root, name)), name]));
  return (folder) => isInFolder(folder, root) ? basename(dirname(folder)) : names.get(dirname(folder));
}

function matchesRecord(session: Session, spec: Spec, record: ReleaseRecord): boolean {
  if (!namesPackage(session, spec, record)) return false;
  if (spec.version === undefined) return true;
  if (spec.version.length >= MIN_COMMIT_PREFIX && record.commit?.startsWith(spec.version)) return true;
  const normal = session.plugins.ecosystems.get(record.ecosystem)?.normalizeVersion?.(spec.version);
  return [spec.version, normal ?? spec.version].some((typed) => matchesVersion(typed, record.version ?? ""));
}

/** A worktree without records is matched by its path, `<language>/<repo>-<version>`, and only inside the study folder. */
function matchesUnrecorded(session: Session, spec: Spec, entry: StoreEntry, language: string | undefined): boolean {
  const { records, folder, clone } = entry;
  if (records.length || language === undefined) return false;
  if (spec.ecosystem && session.ecosystem(spec.ecosystem).language !== language) return false;
  const repository = basename(clone?.folder ?? readLinkedClone(folder) ?? "");
  if (!basename(folder).startsWith(`${repository}-`)) return false;
  return matchesWildcard(spec.name.toLowerCase(), repository.toLowerCase()) &&
    matchesVersion(spec.version ?? "*", basename(folder).slice(repository.length + 1));
}

function matchesVersion(typed: string, version: string): boolean {
  return matchesWildcard(versionLabel(typed), versionLabel(version));
}
