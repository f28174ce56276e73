import type { Session } from "../../context/session.ts";
import type { AddResult } from "../../model/result.ts";
import { formatSpec } from "../../model/spec.ts";
import { AddRun } from "../../pipeline/run.ts";
import { StudyError, UsageError } from "../../util/errors.ts";
import { parseOneSpec } from "../compare/range.ts";

/** Where a release is on disk. */
export interface SourceFolders {
  /** The package's own folder, from which paths start. */
  readonly path: string;
  /** The worktree or unpacked archive, which no path may leave. */
  readonly worktree: string;
}

type PackageSource = AddResult & SourceFolders;

/** Each release that a spec stands for, fetched as `path` does: several if the project locks several. */
export async function fetchSources(session: Session, spec: string): Promise<PackageSource[]> {
  await parseOneSpec(session, spec);
  const adding = new AddRun(session, { depth: "shallow", isLookup: true });
  const results = await adding.fetch((await adding.select([spec])).flat());
  return [...new Set(results)].map((result) => {
    const { path, worktree, error, hint } = result;
    if (path) return { ...result, path, worktree: worktree ?? path };
    throw new StudyError(`${formatSpec(result)}: ${error}`, { hint: hint ?? undefined });
  });
}

/** The one release that a spec stands for. */
export async function fetchSource(session: Session, spec: string): Promise<PackageSource> {
  const sources = await fetchSources(session, spec);
  if (sources.length === 1) return sources[0];
  throw new UsageError(`\`${spec}\` stands for several releases in this project`, {
    hint: `say which: ${sources.map((source) => `\`${formatSpec(source)}\``).join(" or ")}`,
  });
}
