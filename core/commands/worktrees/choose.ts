import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import type { Session } from "../../context/session.ts";
import { listFolder } from "../../io/files/disk.ts";
import { expandHome, realPath } from "../../io/files/fs.ts";
import { isInFolder } from "../../io/files/walk.ts";
import { parseSpec, type Spec } from "../../model/spec.ts";
import { namesPackage } from "../../pipeline/select/filters.ts";
import type { StoredClone } from "../../store/contents.ts";
import type { ReleaseRecord } from "../../store/records.ts";
import { UsageError } from "../../util/errors.ts";
import { versionLabel } from "../../util/folder_names.ts";
import { nearNames } from "../../util/suggest.ts";
import { matchesWildcard } from "../../util/text.ts";
import { formerClone, type Inventory, type Place } from "./places.ts";

/** What the user's words stand for. */
export interface Choice {
  /** Each place with those of its packages that were named; naming its folder names them all. */
  readonly places: ReadonlyMap<Place, readonly ReleaseRecord[]>;
  /** The clones that were themselves named. */
  readonly clones: readonly StoredClone[];
  /** The words that stand for no place, each with the clones that it does name. */
  readonly unmatched: ReadonlyMap<string, readonly StoredClone[]>;
}

interface Matches {
  readonly places: readonly (readonly [Place, readonly ReleaseRecord[]])[];
  readonly clones: readonly StoredClone[];
}

/** Reads each word as a path if it looks like one; else as a package's name, spec or glob; else as a folder's name. */
export async function choose(session: Session, inventory: Inventory, words: readonly string[]): Promise<Choice> {
  const named = new Map<Place, Set<ReleaseRecord>>();
  const clones = new Set<StoredClone>();
  const unmatched = new Map<string, readonly StoredClone[]>();
  if (words.includes("")) throw emptyWord();
  for (const word of words) {
    const matches = looksLikePath(word)
      ? atPath(inventory, userPath(session, word))
      : await byName(session, inventory, word === "all" ? "*" : word);
    for (const [place, records] of matches.places) named.set(place, new Set([...named.get(place) ?? [], ...records]));
    for (const clone of matches.clones) clones.add(clone);
    if (!matches.places.length) unmatched.set(word, matches.clones);
  }
  const places = inventory.places.filter((place) => named.has(place));
  return {
    places: new Map(places.map((place) => [place, [...named.get(place) ?? []]])),
    clones: [...clones],
    unmatched,
  };
}

/** Like {@linkcode choose}, but a word that stands for nothing is an error. A clone counts only with `takesClones`. */
export async function chooseAll(
  session: Session,
  inventory: Inventory,
  words: readonly string[],
  { takesClones = false } = {},
): Promise<Choice> {
  const choice = await choose(session, inventory, words);
  for (const [word, [clone]] of choice.unmatched) {
    if (clone && takesClones) continue;
    if (clone) {
      throw new UsageError(`\`${word}\` is the clone ${clone.folder}, not a worktree`, {
        hint: "`study-deps list` shows the worktrees; `study-deps remove --clone` removes a clone",
      });
    }
    const names = inventory.places.flatMap(({ records }) => records).flatMap(({ name, version }) =>
      word.includes("@", 1) ? `${name}@${version}` : name
    );
    const near = nearNames(word, names).map((name) => `\`${name}\``).join(" or ");
    throw new UsageError(`nothing in ${session.root} matches \`${word}\``, {
      hint: `${near && `did you mean ${near}? `}\`study-deps list\` shows what is there`,
    });
  }
  return choice;
}

/** A path as the user typed it, made absolute and real. */
export function userPath({ cwd, env }: Session, typed: string): string {
  if (!typed) throw emptyWord();
  return realPath(resolve(cwd, expandHome(typed, env)));
}

/** A script's unset variable must not stand for the current folder. */
function emptyWord(): UsageError {
  return new UsageError("an argument is empty", { hint: "give a name or a path; `.` is the current folder" });
}

function looksLikePath(word: string): boolean {
  return isAbsolute(word) || /^(?:\.\.?|~)(?:[\\/]|$)/.test(word);
}

/** A worktree's folder, or a package's as `path` prints it. Any other path inside is not taken for the whole. */
function atPath({ places, shelf }: Inventory, path: string): Matches {
  return {
    places: places.flatMap((place): Matches["places"] => {
      const folder = realPath(place.folder);
      const records = place.records.filter(({ directory }) => join(folder, directory) === path);
      return folder === path ? [[place, place.records]] : records.length ? [[place, records]] : [];
    }),
    clones: shelf.clones.filter(({ folder }) => realPath(folder) === path),
  };
}

async function byName(session: Session, { places, shelf }: Inventory, word: string): Promise<Matches> {
  const spec = /\s/.test(word) ? undefined : await parseSpec(word, session.plugins.ecosystems);
  const paths = [session.cwd, session.root].map((base) => realPath(resolve(base, word)));
  const languageOf = languageFinder(session.root);
  const isFolder = ({ folder }: { folder: string }): boolean =>
    paths.includes(realPath(folder)) ||
    languageOf(folder) !== undefined && matchesWildcard(word.toLowerCase(), basename(folder).toLowerCase());
  const packages = places.flatMap((place): Matches["places"] => {
    const records = place.records.filter((record) => spec && namesRelease(session, spec, record));
    const isHandMade = spec && namesHandMade(session, spec, place, languageOf(place.folder));
    return records.length || isHandMade ? [[place, records]] : [];
  });
  return {
    places: packages.length ? packages : places.filter(isFolder).map((place) => [place, place.records]),
    clones: shelf.clones.filter(isFolder),
  };
}

/** Gives the name of the language folder that a folder is in, which may be a link; `undefined` outside the study folder. */
function languageFinder(root: string): (folder: string) => string | undefined {
  const links = listFolder(root).filter(({ isLink }) => isLink);
  const names = new Map(links.map(({ name }) => [realPath(join(root, name)), name]));
  return (folder) => isInFolder(folder, root) ? basename(dirname(folder)) : names.get(dirname(folder));
}

function namesRelease(session: Session, spec: Spec, record: ReleaseRecord): boolean {
  if (!namesPackage(session, spec, record)) return false;
  if (spec.version === undefined) return true;
  const normal = session.plugins.ecosystems.get(record.ecosystem)?.normalizeVersion?.(spec.version);
  return [spec.version, normal ?? spec.version].some((typed) => namesVersion(typed, record.version ?? "")) ||
    spec.version.length >= 7 && (record.commit?.startsWith(spec.version) ?? false);
}

/** A worktree without records goes by the layout's `<language>/<repo>-<version>`, and only inside the study folder. */
function namesHandMade(session: Session, spec: Spec, { records, folder, clone }: Place, language?: string): boolean {
  if (records.length || language === undefined) return false;
  if (spec.ecosystem && session.ecosystem(spec.ecosystem).language !== language) return false;
  const repository = basename(clone?.folder ?? formerClone(folder) ?? "");
  if (!basename(folder).startsWith(`${repository}-`)) return false;
  return matchesWildcard(spec.name.toLowerCase(), repository.toLowerCase()) &&
    namesVersion(spec.version ?? "*", basename(folder).slice(repository.length + 1));
}

function namesVersion(typed: string, version: string): boolean {
  return matchesWildcard(versionLabel(typed), versionLabel(version));
}
