import { dirname, join, relative } from "node:path";
import { realPath } from "../../io/files/fs.ts";
import { slashed } from "../../io/files/paths.ts";
import { archiveRecordFile } from "../../store/records.ts";
import { byText } from "../../util/text.ts";
import { resolveInside, type SourceFolders } from "./package_source.ts";
import { pathMatcher } from "./path_pattern.ts";

/** Which of a package's files to take. */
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

/** The chosen files, sorted by path. Git's files and our own record are no part of the source. */
export async function listSource(
  source: SourceFolders,
  choice: FileFilter,
  signal: AbortSignal,
): Promise<SourceFile[]> {
  const { target, info } = resolveInside(source, choice.path ?? "");
  const [own, record] = [realPath(source.path), archiveRecordFile(realPath(source.worktree))];
  const start = info.isDirectory ? target : dirname(target);
  const matches = choice.glob ? pathMatcher(choice.glob) : undefined;
  const files: SourceFile[] = [];
  const take = (absolute: string, isLink: boolean): void => {
    const path = slashed(relative(own, absolute));
    const isChosen = !matches || matches(path) || matches(slashed(relative(start, absolute)));
    if (isChosen && absolute !== record) files.push({ path, absolute, isLink });
  };

  if (!info.isDirectory) take(target, info.isSymlink);
  const folders = info.isDirectory ? [target] : [];
  for (const folder of folders) {
    signal.throwIfAborted();
    // A folder that cannot be opened, as one whose name is not UTF-8, is listed itself, so that it is not lost.
    const entries = await Promise.try(() => Array.fromAsync(Deno.readDir(folder))).catch(() => take(folder, false));
    for (const { name, isDirectory, isSymlink } of entries ?? []) {
      if (name.toLowerCase() === ".git") continue;
      if (isDirectory) folders.push(join(folder, name));
      else take(join(folder, name), isSymlink);
    }
  }
  return files.sort((a, b) => byText(a.path, b.path));
}
