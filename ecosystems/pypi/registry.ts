import type { ListedRelease, Listing, Package, PackedArchive, RegistryContext, Release } from "../../plugin.ts";
import { findCredentials } from "./credentials.ts";
import { chooseArchive, toArchive } from "./index_files.ts";
import { Search } from "./search.ts";
import { urlFileName } from "./sources.ts";
import { canonical, compareBuilds } from "./versions.ts";

async function findArchive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const { name, version, source, checksums = [] } = release;
  if (source?.kind === "git") return undefined;
  if (source?.kind === "url") {
    return toArchive({ name: urlFileName(source.url), url: source.url, checksums: [] }, checksums[0]);
  }
  const search = await Search.of(release, context);
  for await (const { index, files } of search.releases(version, checksums)) {
    // An archive is downloaded, so one on disk is of no use.
    const chosen = chooseArchive(files.filter(({ url }) => !url.startsWith("file:")), checksums);
    if (!chosen && index.url.startsWith("file:")) continue;
    if (!chosen || !search.incomplete || chosen.checksumFrom === "lock") return chosen;
    throw context.host.error(
      `no locked checksum confirms the archive of ${name} ${version}, and ${search.incomplete}`,
      "run this again when that index answers, or take it out of the settings",
    );
  }
  if (search.incomplete) search.throwIfUnsure(`${name} ${version}`);
  return undefined;
}

/** The sdist, else a wheel, with the lockfile's checksum, else the index's. */
export async function archive(release: Release, context: RegistryContext): Promise<PackedArchive | undefined> {
  const chosen = await findArchive(release, context);
  return chosen && { ...chosen, ...await findCredentials(chosen.url, context) };
}

/** Joins one version's entries on several indexes. It is yanked only if it is on all. */
function joinEntries(entries: readonly ListedRelease[]): ListedRelease {
  const [published] = entries.flatMap((entry) => entry.published ?? []).sort();
  return { ...entries.find(({ withdrawn }) => !withdrawn) ?? entries[0], ...published && { published } };
}

/** The versions that the project's tool would choose from. */
export async function releases(
  pkg: Package & { readonly constraint?: string | null },
  context: RegistryContext,
): Promise<Listing | undefined> {
  if (pkg.source && pkg.source.kind !== "registry") return undefined;
  const search = await Search.of(pkg, context);
  const found = (await search.packages(pkg.constraint)).filter(({ releases }) => releases.length > 0);
  if (found.length === 0) return void search.throwIfUnsure(pkg.name);
  const listed = found.flatMap(({ releases }) => releases);
  const entries = Map.groupBy(listed, ({ version }) => canonical(version) ?? version);
  // Builds of one version are equal to the engine, which takes the last, as pip does.
  const releases = [...entries.values()].map(joinEntries).sort((a, b) => compareBuilds(a.version, b.version));
  const latest = found.length === 1 ? found[0].info?.at("version").text() : undefined;
  const { incomplete } = search;
  return { releases, ...latest && { labels: { latest } }, ...incomplete && { incomplete } };
}
