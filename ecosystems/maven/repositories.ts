import { basicAuth, percentDecode, stripCredentials } from "../../kit.ts";
import type { Source } from "../../plugin.ts";
import type { DeclaredRepository } from "./manifest.ts";
import { findMirror, type Settings } from "./settings_xml.ts";
import { isSnapshot } from "./versions.ts";

/** A repository to send requests to, with mirrors applied. */
export interface Remote {
  readonly id: string;
  /** Its root, without credentials or a final slash. */
  readonly url: string;
  authorization(): Promise<string | undefined>;
  readonly isPublic: boolean;
  /**
   * Whether it usually has such a package. Google's repository is `likely` for Google's groups and `unlikely` for
   * others, for which Central is `likely`.
   */
  readonly likelihood: "likely" | "unlikely" | "unknown";
}

export const CENTRAL = { id: "central", url: "https://repo.maven.apache.org/maven2", hasReleases: true };
export const GOOGLE = { id: "google", url: "https://dl.google.com/dl/android/maven2", hasReleases: true };
const GOOGLE_GROUP = /^(?:androidx?|com\.android|com\.google\.(?:android|firebase|gms|mlkit|ar))[.:]/;

const WELL_KNOWN = new Map([
  ["repo.maven.apache.org", CENTRAL],
  ["repo1.maven.org", CENTRAL],
  ["central.maven.org", CENTRAL],
  ["jcenter.bintray.com", CENTRAL],
  ["dl.google.com", GOOGLE],
  ["maven.google.com", GOOGLE],
]);

/** Hosts whose packages are all public. Any other host may have private packages. */
const PUBLIC_HOSTS = new Set([
  ...WELL_KNOWN.keys(),
  ...`central.sonatype.com oss.sonatype.org s01.oss.sonatype.org maven-central.storage.googleapis.com
    maven-central.storage-download.googleapis.com maven.aliyun.com repo.huaweicloud.com cache-redirector.jetbrains.com
    repository.apache.org repo.eclipse.org repo.spring.io repository.jboss.org maven.repository.redhat.com
    maven.java.net plugins.gradle.org repo.gradle.org jitpack.io www.jitpack.io clojars.org
    repo.clojars.org repo.jenkins-ci.org packages.confluent.io`.split(/\s+/),
]);

/** The source of a dependency whose POM declares these repositories; none if they are only Central and Google's. */
export function registrySource(declared: readonly DeclaredRepository[], version: string | null): Source | undefined {
  const usable = [...declared, ...declared.some(({ id }) => id === CENTRAL.id) ? [] : [CENTRAL]]
    .filter(({ hasReleases }) => hasReleases || isSnapshot(version ?? ""));
  if (usable.every(({ url }) => wellKnownRepository(url))) return undefined;
  return { kind: "registry", registry: [...new Set(usable.map(({ url }) => plainUrl(url)))].join(" ") };
}

/** The repositories that a {@linkcode registrySource} lists. It has no ids, so they are looked up in `declared`. */
export function sourceRepositories(registry: string, declared: readonly DeclaredRepository[]): DeclaredRepository[] {
  return registry.split(/\s+/).filter(Boolean).map(plainUrl).map((url) => ({
    id: declared.find((repository) => plainUrl(repository.url) === url)?.id ?? wellKnownRepository(url)?.id ?? "",
    url,
    hasReleases: true,
  }));
}

/** The repositories that may have a package, in the build's order: the settings', the build's, then Google's. */
export function remotesFor(
  pkg: { readonly name: string; readonly version?: string },
  declared: readonly DeclaredRepository[],
  settings: Settings,
): Remote[] {
  const isGoogleGroup = GOOGLE_GROUP.test(pkg.name);
  const byId = Map.groupBy([...settings.repositories, ...declared], ({ id, url }) => id || url);
  const wanted = [...byId.values()].map(([first]) => first)
    .filter(({ hasReleases }) => hasReleases || isSnapshot(pkg.version ?? ""));

  const mirrored = (repository: DeclaredRepository): Remote[] => {
    // Use the current https address of Central and Google's repository, since some older ones no longer work.
    const current = { id: repository.id, url: wellKnownRepository(repository.url)?.url ?? repository.url };
    const mirror = findMirror(current, settings.mirrors);
    if (mirror?.isBlocked) return [];
    const isUsual = current.url === (isGoogleGroup ? GOOGLE : CENTRAL).url;
    const likelihood = isUsual ? "likely" : current.url === GOOGLE.url ? "unlikely" : "unknown";
    return [{ ...remoteAt(mirror ?? current, settings), likelihood }];
  };
  const own = wanted.flatMap(mirrored);
  const google = isGoogleGroup || own.every(({ isPublic }) => isPublic) ? mirrored(GOOGLE) : [];
  return [...Map.groupBy([...own, ...google], ({ url }) => url).values()].map(([first]) => first);
}

/**
 * Credentials are matched by the origin that the user's settings give them, and never by id. Otherwise an untrusted POM
 * could obtain them by declaring a repository with the same id.
 */
export function remoteAt({ id, url }: { id: string; url: string }, { logins }: Settings): Remote {
  const address = URL.parse(url);
  const root = plainUrl(url);
  const onOrigin = logins.filter((login) => address && URL.parse(login.url)?.origin === address.origin);
  const login = onOrigin.find((login) => plainUrl(login.url) === root) ?? onOrigin[0];
  return {
    id,
    url: root,
    authorization: async () =>
      address?.username
        ? basicAuth(percentDecode(address.username), percentDecode(address.password))
        : await login?.authorization(),
    isPublic: PUBLIC_HOSTS.has(address?.host ?? ""),
    likelihood: "unknown",
  };
}

/** False for an address that cannot be requested, such as `s3:` or one with an unset property. */
export function isHttpRemote({ url }: Remote): boolean {
  return /^https?:\/\//i.test(url) && !url.includes("${") && URL.canParse(url);
}

/** Central or Google's repository, if `url` is a current or former address of it. */
export function wellKnownRepository(url: string): DeclaredRepository | undefined {
  return WELL_KNOWN.get(URL.parse(url)?.host ?? "");
}

/** The address without credentials, query or final slash. */
function plainUrl(url: string): string {
  // Maven allows a transport before the scheme, as in `dav:https://`.
  const transport = /^(?:[\w+]+:(?!\/))*/.exec(url)?.[0] ?? "";
  const address = transport + stripCredentials(url.slice(transport.length));
  const parts = address.split(/[?#]/, 1)[0].replace(/\s/g, "%20").split("/");
  return parts.slice(0, parts.findLastIndex(Boolean) + 1).join("/");
}
