import { posix } from "node:path";
import type { Files } from "../../plugin.ts";

/** The first field of a row of CSV. */
const FIRST_FIELD = /^(?:"((?:[^"]|"")*)"|[^,]*)/;
/** Scripts and data outside `site-packages`, bytecode, and the metadata. */
const NOT_OWN = /^(?:\.\.?(?:\/|$)|\/|[a-z]:)|(?:^|\/)__pycache__\/|\.py[co]$|^[^/]+\.(?:dist|egg)-info(?:\/|$)/i;
const MODULE = /\.py$/;
const COMPILED = /\.(?:so|pyd)$/;
const C_SOURCE = /\.(?:[ch](?:pp|xx)?|cc|hh|cuh?|inc|cmake|pc)$/;

/** The files that the installer recorded for the metadata folder `info`, relative to `site-packages`. */
async function readRecord(files: Files, info: string): Promise<string[]> {
  const isEgg = info.endsWith(".egg-info");
  const text = await files.text(`${info}/${isEgg ? "installed-files.txt" : "RECORD"}`) ?? "";
  const pathIn = (line: string): string => {
    if (isEgg) return line.startsWith("/") ? line : `${posix.basename(info)}/${line}`;
    const [field = "", quoted] = FIRST_FIELD.exec(line) ?? [];
    return quoted?.replaceAll('""', '"') ?? field;
  };
  const paths = text.split("\n").map((line) => posix.normalize(pathIn(line).replaceAll("\\", "/")));
  return paths.filter((path) => !NOT_OWN.test(path) && !path.endsWith("/"));
}

function foldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
}

/** The modules that are in a distribution's packages, but not in its record. */
async function findUnrecorded(files: Files, site: string, recorded: readonly string[]): Promise<string[]> {
  const known = new Set([...recorded, ...recorded.flatMap(foldersAbove)]);
  // A folder with no `__init__.py` in or above it is a namespace, which anyone may install into.
  const folders = [...new Set(recorded.filter((path) => MODULE.test(path)).flatMap(foldersAbove))]
    .filter((folder) => [folder, ...foldersAbove(folder)].some((each) => known.has(`${each}/__init__.py`)));
  const found: string[] = [];
  for (const folder of folders) {
    for (const { name, isFolder } of await files.list(`${site}/${folder}`)) {
      const path = `${folder}/${name}`;
      if (known.has(path) || name === "__pycache__" || name.startsWith(".")) continue;
      const inside = isFolder ? await files.glob(["**/*.py"], `${site}/${path}`) : [`${site}/${path}`];
      found.push(...inside.filter((file) => MODULE.test(file)).map((file) => file.slice(site.length + 1)));
    }
  }
  return found;
}

/**
 * The files of the distribution whose metadata folder is `info`, with the modules that were added to a package that it
 * alone owns. The records of the `others` are read only if there are such modules.
 */
export async function listOwnFiles(files: Files, info: string, others: readonly string[]): Promise<string[]> {
  const all = await readRecord(files, info);
  // The headers and C files beside compiled code are never run, and its build often writes them.
  const recorded = all.some((path) => COMPILED.test(path)) ? all.filter((path) => !C_SOURCE.test(path)) : all;
  const unrecorded = await findUnrecorded(files, posix.dirname(info), recorded);
  if (!unrecorded.length) return recorded;
  const claims = await Promise.all(others.map(async (other) => {
    const record = await readRecord(files, other);
    return record.length ? record : (await files.text(`${other}/top_level.txt`))?.split("\n") ?? [];
  }));
  const theirs = new Set(claims.flat());
  const top = (path: string): string => path.split("/", 1)[0];
  // A package is shared if another distribution has files in it, and not just beside it in a namespace.
  const theirFolders = new Set([...theirs].flatMap(foldersAbove));
  const own = new Set(recorded);
  const isShared = (path: string): boolean =>
    theirs.has(top(path)) ||
    foldersAbove(path).some((each) => own.has(`${each}/__init__.py`) && theirFolders.has(each));
  // A file that several distributions install, such as a namespace's `__init__.py`, is the last one's.
  return [...recorded.filter((path) => !theirs.has(path)), ...unrecorded.filter((path) => !isShared(path))];
}
