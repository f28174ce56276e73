import { relativePath } from "../../kit.ts";
import type { RegistryContext, Release, TreeChecksum } from "../../plugin.ts";
import { parseSums } from "./lockfile.ts";
import { parseManifest } from "./manifest.ts";
import { publishedVersion } from "./versions.ts";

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
    if (!hash) continue;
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
async function* sumFiles({ project, folder, once }: RegistryContext): AsyncGenerator<string> {
  yield "go.sum";
  const { uses } = await once("go:work", async () => parseManifest(await project.text("go.work") ?? ""));
  if (uses.length > 0) yield "go.work.sum";
  for (const use of uses) yield relativePath(folder, use.folder, "go.sum");
}
