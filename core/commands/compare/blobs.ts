import type { InClone, ReleaseFinder } from "./release_finder.ts";
import type { Workbench } from "./workbench.ts";

/** Fetches in one request those of the blobs that a release's clone lacks. The workbench has borrowed that clone. */
export async function needBlobs(
  finder: ReleaseFinder,
  bench: Workbench,
  found: InClone,
  ids: readonly string[],
): Promise<void> {
  if (!ids.length) return;
  const input = `${[...new Set(ids)].join("\n")}\n`;
  const report = await finder.session.git.text(["cat-file", "--batch-check", "--buffer"], { ...bench.options, input });
  const missing = report.match(/^\w+(?= missing$)/gm);
  if (missing) await finder.inClone(found, (clone) => clone.ensureBlobs(missing));
}
