import { couldNotFetch, ignore, parseProvenance, type Provenance, UNSUPPORTED_ROUTE } from "../../kit.ts";
import type { Archive, Data, Listing, Origin, Package, RegistryContext, Release } from "../../plugin.ts";
import { isPublicService, serviceUrls } from "./settings.ts";

/** JSR answers with a web page when HTML is acceptable. */
const AS_JSON = { headers: { accept: "application/json" } };

/** Asks for the linked repository, and the commit in the release's provenance. */
export async function locate(release: Release, context: RegistryContext): Promise<Origin | undefined> {
  const { http, host } = context;
  const [scope, name] = release.name.slice(1).split("/").map(encodeURIComponent);
  const url = `${serviceUrls(context).api}/scopes/${scope}/packages/${name}`;
  let incomplete: string | undefined;
  const noteFailure = (error: unknown): undefined => void (incomplete = couldNotFetch("its provenance", error));
  const [details, version] = await Promise.all([
    http.json(url, AS_JSON),
    fetchOptional(`${url}/versions/${encodeURIComponent(release.version)}`, context).catch(noteFailure),
  ]);
  // A mirror may lack the API, so the registry's listing decides whether the release exists.
  const isPublished = version?.exists || (await fetchListing(release, context))?.at("versions", release.version).exists;
  const [owner, project] = ["owner", "name"].map((key) => details?.at("githubRepository", key).text());
  const linked = owner && project ? host.repository(`https://github.com/${owner}/${project}`)?.url : undefined;
  if (!isPublished) return linked ? { repository: linked, isUnlisted: true } : undefined;

  const logIndex = version?.at("rekorLogId").text();
  const provenance = logIndex ? await fetchProvenance(logIndex, context).catch(noteFailure) : undefined;
  // The linked repository may have changed since; provenance names the one that this release came from.
  const repository = provenance?.repository ?? linked;
  return {
    ...repository && { repository },
    ...provenance && { commits: [{ id: provenance.commit, source: "JSR's provenance" }] },
    ...incomplete !== undefined && { incomplete },
  };
}

/** Fetches the SLSA provenance in an entry of the transparency log. */
async function fetchProvenance(logIndex: string, context: RegistryContext): Promise<Provenance | undefined> {
  const url = `${serviceUrls(context).log}/api/v1/log/entries?logIndex=${encodeURIComponent(logIndex)}`;
  const statement = (await fetchOptional(url, context))?.entries()[0]?.[1].at("attestation", "data").text();
  return statement ? parseProvenance(statement, context.host) : undefined;
}

/** Fetches JSON from a route that a mirror may lack. Such a mirror may refuse the request, or send a web page. */
async function fetchOptional(url: string, { http, host }: RegistryContext): Promise<Data | undefined> {
  if (isPublicService(url)) return http.json(url, AS_JSON);
  const text = await http.text(url, { ...AS_JSON, missing: UNSUPPORTED_ROUTE });
  return text?.trimStart().startsWith("{") ? host.parse.json(text) : undefined;
}

/** The release's files. deno.lock has the checksum of their list, and the list has the checksum of each. */
export async function archive(release: Release, context: RegistryContext): Promise<Archive | undefined> {
  const { http, host } = context;
  const base = `${packageUrl(release, context)}/${encodeURIComponent(release.version).replaceAll("%2B", "+")}`;
  const reply = await http.request(`${base}_meta.json`, AS_JSON);
  if (!reply) return undefined;
  const subject = `JSR's list of files for ${release.name} ${release.version}`;
  const locked = release.checksums?.find(({ algorithm }) => algorithm === "sha256");
  if (locked && locked.value !== await sha256(reply.bytes)) {
    throw host.error(
      `${subject} does not match the lockfile's checksum`,
      "the lockfile or the registry's copy has been altered; find out which before trusting either",
    );
  }
  const list = await host.parse.json(host.parse.decode(reply.bytes)).catch(ignore(`parsing ${subject}`));
  const broken = (problem: string): Error => host.error(`${subject} ${problem}`, "try again later, or use --repo");
  if (!list?.at("manifest").isTable) throw broken("cannot be read");
  const files = list.at("manifest").entries().map(([name, file]) => {
    const parts = name.replace(/^\//, "").split("/");
    if (parts.some((part) => /^\.{0,2}$/.test(part))) throw broken("has a path that leads out of the package");
    const value = /^sha256-([\da-f]{64})$/.exec(file.at("checksum").text() ?? "")?.[1];
    if (!value) throw broken("has a file without a checksum");
    const url = `${base}/${parts.map(encodeURIComponent).join("/")}`;
    return { path: parts.join("/"), url, checksum: { algorithm: "sha256", value } };
  });
  return { kind: "loose", url: `${base}_meta.json`, checksumFrom: locked ? "lock" : "registry", files };
}

/** Every published version, with the yanked ones marked. */
export async function releases(pkg: Package, context: RegistryContext): Promise<Listing | undefined> {
  const listing = await fetchListing(pkg, context);
  if (!listing?.at("versions").isTable) return undefined;
  const latest = listing.at("latest").text();
  return {
    releases: listing.at("versions").entries().map(([version, details]) => {
      const published = details.at("createdAt").text();
      const isYanked = details.at("yanked").boolean();
      return { version, ...published && { published }, ...isYanked && { withdrawn: { kind: "yanked" as const } } };
    }),
    labels: latest ? { latest } : {},
  };
}

function packageUrl({ name }: Package, context: RegistryContext): string {
  return `${serviceUrls(context).registry}/@${name.slice(1).split("/").map(encodeURIComponent).join("/")}`;
}

function fetchListing(pkg: Package, context: RegistryContext): Promise<Data | undefined> {
  return context.http.json(`${packageUrl(pkg, context)}/meta.json`, AS_JSON);
}

async function sha256(bytes: Uint8Array): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", Uint8Array.from(bytes))).toHex();
}
