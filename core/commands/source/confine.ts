import { isAbsolute, relative, resolve } from "node:path";
import { innerPath, slashed } from "../../io/files/paths.ts";
import { realPath } from "../../io/files/walk.ts";
import { StudyError, UsageError } from "../../util/errors.ts";
import type { SourceFolders } from "./package_source.ts";

/** What a path from the package's folder leads to, links followed. It throws unless that is source in the worktree. */
export function resolveInside(source: SourceFolders, path: string): { target: string; info: Deno.FileInfo } {
  const top = realPath(source.worktree);
  const isSource = (absolute: string): boolean => {
    const inner = relative(top, absolute);
    return !isAbsolute(inner) && innerPath(slashed(inner)) !== undefined;
  };
  const written = resolve(top, relative(source.worktree, source.path), path);
  // What is written is judged first, so that nothing outside is even looked at.
  const target = isSource(written) && !path.includes("\0") ? realPath(written) : undefined;
  if (target === undefined || !isSource(target)) {
    throw new UsageError(`\`${path}\` leads out of the package's source`, {
      hint: "give a path from the package's folder that stays inside its worktree, and outside `.git`",
    });
  }
  try {
    return { target, info: Deno.lstatSync(target) };
  } catch (cause) {
    throw new StudyError(`the package has no \`${path}\``, { hint: "list its files to see what it has", cause });
  }
}
