import { dirname, join, relative } from "node:path";
import { realPath, slashed } from "../../io/mod.ts";
import { archiveRecordFile } from "../../store/mod.ts";
import { byText, debug, matchesWildcard, UsageError } from "../../util/mod.ts";
import { resolveInside, type SourceFolders } from "./package_source.ts";

/** Selects some of a package's files. */
export interface FileFilter {
  /** A folder or a file, from the package's folder. */
  readonly path?: string;
  /** A glob, from the package's folder or from `path`. */
  readonly glob?: string;
}

interface SourceFile {
  /** From the package's folder, with `/`. */
  readonly path: string;
  readonly absolute: string;
  /** A link is listed, but not followed. */
  readonly isLink: boolean;
}

/** Lists the selected files, sorted by path. `.git` and an archive's record are left out. */
export async function listSource(
  source: SourceFolders,
  filter: FileFilter,
  signal: AbortSignal,
): Promise<SourceFile[]> {
  const { target, info } = resolveInside(source, filter.path ?? "");
  const [own, record] = [realPath(source.path), archiveRecordFile(realPath(source.worktree))];
  const start = info.isDirectory ? target : dirname(target);
  const matches = filter.glob ? pathMatcher(filter.glob) : undefined;
  const files: SourceFile[] = [];
  const addFile = (absolute: string, isLink: boolean): void => {
    const path = slashed(relative(own, absolute));
    const isChosen = !matches || matches(path) || matches(slashed(relative(start, absolute)));
    if (isChosen && absolute !== record) files.push({ path, absolute, isLink });
  };

  if (!info.isDirectory) addFile(target, info.isSymlink);
  const folders = info.isDirectory ? [target] : [];
  for (const folder of folders) {
    signal.throwIfAborted();
    // An unreadable folder, such as one whose name is not UTF-8, is listed as an entry so that the user sees it.
    const entries = await Promise.try(() => Array.fromAsync(Deno.readDir(folder))).catch((error) => {
      debug(`listing ${folder}`, error);
      addFile(folder, false);
    });
    for (const { name, isDirectory, isSymlink } of entries ?? []) {
      if (name.toLowerCase() === ".git") continue;
      if (isDirectory) folders.push(join(folder, name));
      else addFile(join(folder, name), isSymlink);
    }
  }
  return files.sort((a, b) => byText(a.path, b.path));
}

/** Each pair of braces multiplies the patterns, so a short glob could otherwise expand to millions. */
const MAX_ALTERNATIVES = 64;

/**
 * Returns a matcher for a glob with `*`, `?`, `**` and `{a,b}`. A glob without `/` matches the file name. It uses no
 * regular expression, so no glob can make it slow.
 */
export function pathMatcher(glob: string): (path: string) => boolean {
  const patterns = expandBraces(glob).map((each) => (each.includes("/") ? each : `**/${each}`))
    .map((each) => each.split("/").filter((part) => part && part !== "."));
  return (path) => patterns.some((parts) => matchesParts(parts, path.split("/")));
}

function expandBraces(glob: string): string[] {
  let expanded = [""];
  for (const [index, piece] of glob.split(/\{([^{}]*)\}/).entries()) {
    const endings = index % 2 ? piece.split(",") : [piece];
    expanded = expanded.flatMap((start) => endings.map((ending) => start + ending));
    if (expanded.length > MAX_ALTERNATIVES) {
      throw new UsageError(`the glob has over ${MAX_ALTERNATIVES} alternatives`, { hint: "use fewer braces" });
    }
  }
  return expanded;
}

function matchesParts(parts: readonly string[], names: readonly string[]): boolean {
  // The possible numbers of names that the parts so far can have matched, in ascending order.
  let consumed = [0];
  for (const part of parts) {
    if (!consumed.length) return false;
    const [fewest] = consumed;
    consumed = part === "**"
      ? Array.from({ length: names.length - fewest + 1 }, (_, more) => fewest + more)
      : consumed.filter((at) => at < names.length && matchesWildcard(part, names[at])).map((at) => at + 1);
  }
  return consumed.includes(names.length);
}
