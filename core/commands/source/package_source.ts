import { isAbsolute, relative, resolve } from "node:path";
import type { Session } from "../../context/mod.ts";
import { decode, innerPath, isBinary, realPath, slashed } from "../../io/mod.ts";
import { type AddResult, formatSpec } from "../../model/mod.ts";
import { Edits, Run, runPipeline } from "../../pipeline/mod.ts";
import type { FileChange } from "../../store/mod.ts";
import { LIMITS, StudyError, UsageError } from "../../util/mod.ts";
import { parseOneSpec } from "../compare/mod.ts";

/** Where a release is on disk. */
export interface SourceFolders {
  /** The package's own folder, to which paths are relative. */
  readonly path: string;
  /** The worktree or unpacked archive, which no path may leave. */
  readonly worktree: string;
}

export interface PackageSource extends Omit<AddResult, keyof SourceFolders>, SourceFolders {
  /** The files of the worktree that differ from its commit, or those of the archive from what was published. */
  readonly changes: readonly FileChange[];
}

/** Fetches each release that a spec matches, as `path` does: several, if the project locks several versions. */
export async function fetchSources(session: Session, spec: string): Promise<PackageSource[]> {
  await parseOneSpec(session, spec);
  const run = new Run(session, "path");
  const { results } = await runPipeline(run, [spec]);
  return results.map((result) => {
    const { path, worktree, error, hint } = result;
    const changes = Edits.of(run).found.get(worktree ?? "") ?? [];
    if (path) return { ...result, path, worktree: worktree ?? path, changes };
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

/** Resolves a path from the package's folder, through symlinks. Throws if it leaves the worktree or enters `.git`. */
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

/** A file's lines, or the reason why it cannot be shown as text. */
type Content =
  | { readonly kind: "text"; readonly lines: readonly string[] }
  | { readonly kind: "binary" | "huge" | "special"; readonly bytes: number };

/** Reads one file of a package, by its path from the package's folder. */
export function readSource(source: SourceFolders, path: string): Promise<Content> {
  const { target, info } = resolveInside(source, path);
  if (info.isDirectory) throw new StudyError(`\`${path}\` is a folder`, { hint: "list its files, then read one" });
  return readContent(target);
}

/** Reads a file as text if it is text. A symlink is not followed. */
export async function readContent(absolute: string): Promise<Content> {
  const { isFile, size } = Deno.lstatSync(absolute);
  if (!isFile) return { kind: "special", bytes: size };
  if (size > LIMITS.fileBytes) return { kind: "huge", bytes: size };
  const bytes = await Deno.readFile(absolute);
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe || bytes[0] === 0xfe && bytes[1] === 0xff;
  if (!isUtf16 && isBinary(bytes)) return { kind: "binary", bytes: size };
  const lines = decode(bytes).split("\n");
  if (lines.at(-1) === "") lines.pop();
  return { kind: "text", lines };
}
