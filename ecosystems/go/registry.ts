import type { Archive, Origin, RegistryContext, Release } from "../../plugin.ts";
import { hashEntries, publishedChecksum } from "./checksums.ts";
import { locationByPath } from "./hosts.ts";
import { originInInfo } from "./origin.ts";
import { askProxies, versionInUrl } from "./proxy.ts";
import { proxiesFor } from "./settings.ts";
import { locationByHost } from "./vanity.ts";
import { publishedVersion } from "./versions.ts";

export { releases } from "./listing.ts";

/** The proxy's record of the release, else what the module's path says, else what its host says. */
export async function locate({ name, version }: Release, context: RegistryContext): Promise<Origin | undefined> {
  // Any one of the three is enough, so a failure matters only if none answers.
  const failures: unknown[] = [];
  const note = (error: unknown): undefined => void failures.push(error);

  const file = `@v/${versionInUrl(publishedVersion(name, version))}.info`;
  const info = await askProxies(name, context, (base) => context.http.json(`${base}/${file}`, { netrc: true }))
    .catch(note);
  const recorded = originInInfo(name, info, context.host);
  if (recorded) return recorded;

  const location = locationByPath(name) ?? await locationByHost(name, context).catch(note);
  const repository = location && context.host.repository(location.repository)?.url;
  if (repository) return { repository, directory: location.directory };
  if (!info && failures.length > 0) throw failures[0];
  return info && {};
}

/** The module's zip on a proxy, to be held against go.sum's hash, else the checksum database's. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { name } = release;
  const version = publishedVersion(name, release.version);
  const hasChoice = (await proxiesFor(name, context)).length > 1;
  const url = await askProxies(name, context, async (base) => {
    const stem = `${base}/@v/${versionInUrl(version)}`;
    return !hasChoice || await context.http.json(`${stem}.info`, { netrc: true }) ? `${stem}.zip` : undefined;
  });
  if (url === undefined) return undefined;
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "h1");
  const checksum = locked ?? await publishedChecksum(name, version, context);
  const checksumFrom = locked ? "lock" : checksum && "registry";
  return {
    kind: "packed",
    url,
    netrc: true,
    checksum,
    checksumFrom,
    strip: name.split("/").length,
    digest: hashEntries,
  };
}
