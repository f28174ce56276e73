import type { RegistryContext, Release, TreeChecksum } from "../../plugin.ts";
import { parseSums } from "./lockfile.ts";
import { publishedVersion } from "./versions.ts";
import { loadWorkspace, sumFile } from "./workspace.ts";

/** A hash of another shape is damaged, and says nothing about a commit. */
const SHA256 = /^[A-Za-z0-9+/]{43}=$/;

/** The hash of the release's files in the first of the project's sum files that has it. */
export async function treeChecksum(release: Release, context: RegistryContext): Promise<TreeChecksum | undefined> {
  const { name } = release;
  const version = publishedVersion(name, release.version);
  for await (const source of sumFiles(context)) {
    const sums = await context.once(
      `go:sums:${source}`,
      async () => parseSums(await context.project.text(source) ?? ""),
    );
    const hash = sums.hashes.get(`${name} ${version}`);
    if (!hash || !SHA256.test(hash)) continue;
    const value = `h1:${hash}`;
    return {
      source,
      value,
      compute: async (commit, directory) =>
        (await import("./zip.ts")).hashCommit({ name, version, value }, commit, directory),
    };
  }
  return undefined;
}

/** Go accepts a checksum from any sum file of the workspace. Most projects need only the first. */
async function* sumFiles(context: RegistryContext): AsyncGenerator<string> {
  yield "go.sum";
  const { work, members } = await loadWorkspace(context);
  if (work) yield* ["go.work.sum", ...members.map(sumFile)];
}
