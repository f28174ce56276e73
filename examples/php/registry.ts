import type { Archive, Listing, Origin, Package, PackedArchive, RegistryContext, Release } from "@studydeps/cli";
import { findRecorded } from "./installed.ts";
import { type Metadata, originOf } from "./metadata.ts";
import { branchOf } from "./names.ts";
import { fetchVersions } from "./packagist.ts";
import { authorizationFor } from "./repositories.ts";
import { isSameVersion } from "./version.ts";

export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const found = await fetchRelease(release, context);
  return found && originOf(found, "the registry's metadata", context.host);
}

export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const versions = await fetchVersions(pkg, context);
  return versions && {
    releases: versions.filter(({ version }) => !branchOf(version)).map(({ version, published, successor }) => ({
      version,
      published,
      withdrawn: successor === undefined
        ? undefined
        : { kind: "deprecated", reason: successor ? `abandoned; use ${successor}` : "abandoned" },
    })),
  };
}

export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { source, checksums: [locked] = [] } = release;
  const dist: Metadata["dist"] = source?.kind === "url"
    ? { url: source.url }
    : (await findRecorded(release, context))?.metadata.dist ?? (await fetchRelease(release, context))?.dist;
  if (!dist || !/^https?:/i.test(dist.url)) return undefined;
  const packed: PackedArchive = {
    kind: "packed",
    url: dist.url,
    authorization: await authorizationFor(dist.url, context),
    checksum: locked ?? dist.checksum,
    checksumFrom: locked ? "lock" : "registry",
  };
  return { ...packed, strip: await hasWrapper(packed, context) ? 1 : 0 };
}

async function fetchRelease(release: Release, context: RegistryContext): Promise<Metadata | undefined> {
  return (await fetchVersions(release, context))?.find(({ version }) => isSameVersion(version, release.version));
}

/** Whether the files are inside one folder. A git host's always are; of other archives, only a look tells. */
async function hasWrapper(packed: PackedArchive, context: RegistryContext): Promise<boolean> {
  if (/\/(?:zipball|legacy\.zip)\/|\/repository\/archive\.zip/.test(packed.url)) return true;
  const tops = new Set<string>();
  await context.readArchive(packed, (path) => {
    tops.add(path.slice(0, path.indexOf("/") + 1));
    return false;
  });
  return tops.size === 1 && !tops.has("");
}
