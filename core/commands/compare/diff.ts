import type { Session } from "../../context/mod.ts";
import { compare, type Comparison } from "./comparison.ts";
import { streamOutput } from "./git_output.ts";
import { selectRange } from "./range.ts";
import { startComparison } from "./releases.ts";
import { ScratchRepo } from "./scratch_repo.ts";
import type { RangeOptions, SourceChange } from "./types.ts";

/** What {@linkcode diffReleases} compares, and how much of the patch it returns. */
export interface DiffOptions extends RangeOptions {
  /** The most bytes of patch to return, 1 MB by default; with 0 there is no patch. */
  readonly maxPatchBytes?: number;
}

/** The source diff between two releases of a package. */
export interface ReleaseDiff extends SourceChange {
  /** The ecosystem's id. */
  readonly ecosystem: string;
  /** The registry's name for the package. */
  readonly name: string;
  /** The patch, read as UTF-8, with any control characters that the files hold; `null` if none was asked for. */
  readonly patch: string | null;
  /** Whether the patch was cut short, at the end of a line. The list of files is always complete. */
  readonly truncated: boolean;
}

const DEFAULT_PATCH_BYTES = 1024 * 1024;

/** Compares two releases of the package that `spec` names: by default, the locked one and the newest. */
export function diffReleases(session: Session, spec: string, options: DiffOptions = {}): Promise<ReleaseDiff> {
  const { maxPatchBytes = DEFAULT_PATCH_BYTES } = options;
  return withComparison(session, spec, options, async ({ measure, command }, pkg) => ({
    ...pkg,
    ...await measure(),
    ...maxPatchBytes > 0
      ? await readLines(streamOutput(session.git, command, ["--no-color"]), maxPatchBytes)
      : { patch: null, truncated: false },
  }));
}

/** For a caller that streams the patch. The comparison lasts as long as `work` does. */
export async function withComparison<T>(
  session: Session,
  spec: string,
  options: DiffOptions,
  work: (comparison: Comparison, pkg: Pick<ReleaseDiff, "ecosystem" | "name">) => Promise<T>,
): Promise<T> {
  const run = startComparison(session, options);
  const range = await selectRange(run, spec, options);
  const [{ ecosystem, name }] = range;
  using scratch = new ScratchRepo(run);
  return await work(await compare(scratch, range, options.paths), { ecosystem, name });
}

async function readLines(
  output: AsyncIterable<Uint8Array>,
  maxBytes: number,
): Promise<Pick<ReleaseDiff, "patch" | "truncated">> {
  const decoder = new TextDecoder();
  let patch = "", room = maxBytes;
  for await (const chunk of output) {
    patch += decoder.decode(chunk.subarray(0, room), { stream: true });
    room -= chunk.length;
    if (room < 0) return { patch: patch.slice(0, patch.lastIndexOf("\n") + 1), truncated: true };
  }
  return { patch, truncated: false };
}
