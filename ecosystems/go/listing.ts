import type { ListedRelease, Listing, Package, RegistryContext, VersionScheme } from "../../plugin.ts";
import { type Manifest, parseManifest } from "./manifest.ts";
import { askProxies, versionInUrl } from "./proxy.ts";
import { proxiesFor } from "./settings.ts";
import { isVersion, versionScheme } from "./versions.ts";

const OPTIONS = { netrc: true };

/** The proxy's list, with retractions and deprecation from the newest go.mod, and the date of the latest release. */
export async function releases({ name }: Package, context: RegistryContext): Promise<Listing | undefined> {
  if ((await proxiesFor(name, context)).length === 0) {
    throw context.host.error(
      `cannot list the versions of ${name}: GOPROXY, GONOPROXY or GOPRIVATE allows no proxy for it`,
      `name one, as in go:${name}@v1.2.3; \`go list -m -versions ${name}\` shows them`,
    );
  }
  const scheme = versionScheme(await context.host.semver());
  return askProxies(name, context, (base) => listingAt(base, scheme, context));
}

async function listingAt(base: string, scheme: VersionScheme, context: RegistryContext): Promise<Listing | undefined> {
  const versions = (await versionsAt(base, context)).sort(scheme.compare);
  if (versions.length === 0) return undefined;
  const newest = (among: readonly string[]): string | undefined =>
    among.findLast((version) => !scheme.isPrerelease(version)) ?? among.at(-1);
  const extra = (version: string | undefined, ending: string): Promise<string | undefined> =>
    version === undefined
      ? Promise.resolve(undefined)
      : context.http.text(`${base}/@v/${versionInUrl(version)}.${ending}`, OPTIONS).catch(() => undefined);

  const compatible = versions.filter((version) => !version.endsWith("+incompatible"));
  const goMod = await extra(newest(compatible), "mod") ?? "";
  const manifest = parseManifest(goMod);
  // Once a module has a go.mod of its own, and not the one line that proxies make up, Go passes over `+incompatible`.
  const eligible = goMod.trim().includes("\n") ? compatible : versions;
  const withdrawals = new Map(versions.map((version) => [version, withdrawal(version, manifest, scheme)]));
  const latest = newest(eligible.filter((version) => withdrawals.get(version)?.kind !== "retracted"));
  const info = await context.host.parse.json(await extra(latest, "info") ?? "").catch(() => undefined);
  return {
    releases: versions.map((version) => ({
      version,
      published: version === latest ? info?.at("Time").text() : undefined,
      withdrawn: withdrawals.get(version),
    })),
    labels: latest === undefined ? {} : { latest },
  };
}

/** The tagged versions; where the proxy lists none, its latest, which may be a pseudo-version. */
async function versionsAt(base: string, context: RegistryContext): Promise<string[]> {
  const list = await context.http.text(`${base}/@v/list`, OPTIONS);
  const tagged = (list ?? "").split("\n").map((line) => line.trim().split(/\s/)[0]).filter(isVersion);
  if (tagged.length > 0) return [...new Set(tagged)];
  const latest = await context.http.json(`${base}/@latest`, OPTIONS);
  return (latest?.at("Version").strings() ?? []).filter(isVersion);
}

function withdrawal(version: string, manifest: Manifest, { compare }: VersionScheme): ListedRelease["withdrawn"] {
  const retraction = manifest.retracts.find(({ low, high }) =>
    isVersion(low) && compare(low, version) <= 0 && compare(version, high) <= 0
  );
  if (retraction) return { kind: "retracted", reason: retraction.reason };
  return manifest.deprecated === undefined ? undefined : { kind: "deprecated", reason: manifest.deprecated };
}
