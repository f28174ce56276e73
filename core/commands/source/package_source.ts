import { isAbsolute, relative, resolve } from "node:path";
import type { Session } from "../../context/session.ts";
import { realPath } from "../../io/files/fs.ts";
import { innerPath, slashed } from "../../io/files/paths.ts";
import type { AddResult } from "../../model/result.ts";
import { formatSpec } from "../../model/spec.ts";
import { runPipeline } from "../../pipeline/pipeline.ts";
import { Run } from "../../pipeline/run.ts";
import { StudyError, UsageError } from "../../util/errors.ts";
import { parseOneSpec } from "../compare/range.ts";

/** Where a release is on disk. */
export interface SourceFolders {
  /** The package's own folder, to which paths are relative. */
  readonly path: string;
  /** The worktree or unpacked archive, which no path may leave. */
  readonly worktree: string;
}

type PackageSource = AddResult & SourceFolders;

/**
 * Fetches each release that a spec matches, as `path` does. There are several if the project locks several versions.
 */
export async function fetchSources(session: Session, spec: string): Promise<PackageSource[]> {
  await parseOneSpec(session, spec);
  const { results } = await runPipeline(new Run(session, "path"), [spec]);
  return results.map((result) => {
    const { path, worktree, error, hint } = result;
    if (path) return { ...result, path, worktree: worktree ?? path };
    throw new StudyError(`${formatSpec(result)}: ${error}`, { hint: hint ?? undefined });
  });
}

/** Fetches the release that a spec matches. Throws if there are several. */
export async function fetchSource(session: Session, spec: string): Promise<PackageSource> {
  const sources = await fetchSources(session, spec);
  if (sources.length === 1) return sources[0];
  throw new UsageError(`\`${spec}\` stands for several releases in this project`, {
    hint: `say which: ${sources.map((source) => `\`${formatSpec(source)}\``).join(" or ")}`,
  });
}

/**
 * Resolves a path from the package's folder, following symlinks. Throws if it leads out of the worktree or into `.git`.
 */
export function resolveInside(source: SourceFolders, path: string): { target: string; info: Deno.FileInfo } {
  const top = realPath(source.worktree);
  const isSource = (absolute: string): boolean => {
    const inner = relative(top, absolute);
    return !isAbsolute(inner) && innerPath(slashed(inner)) !== undefined;
  };
  const written = resolve(top, relative(source.worktree, source.path), path);
  // The path is checked before it is resolved too, so that nothing outside the worktree is even looked up.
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
