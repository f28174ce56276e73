import type { Source } from "../../plugin.ts";
import type { DeclaredRepository } from "./manifest.ts";
import { mirrorOf, type Settings } from "./settings_xml.ts";
import { isSnapshot } from "./versions.ts";

/** A repository to ask, with mirrors applied. */
export interface Remote {
  readonly id: string;
  /** Its root, without credentials or a final slash. */
  readonly url: string;
  authorization(): Promise<string | undefined>;
  readonly isPublic: boolean;
  /** How likely it is to have the package: Central or Google's for their own groups, Google's for others, or neither. */
  readonly odds: "likely" | "unlikely" | "unknown";
}

export const CENTRAL = { id: "central", url: "https://repo.maven.apache.org/maven2", hasReleases: true };
export const GOOGLE = { id: "google", url: "https://dl.google.com/dl/android/maven2", hasReleases: true };
const GOOGLE_GROUP = /^(?:androidx?|com\.android|com\.google\.(?:android|firebase|gms|mlkit|ar))[.:]/;

const KNOWN = new Map([
  ["repo.maven.apache.org", CENTRAL],
  ["repo1.maven.org", CENTRAL],
  ["central.maven.org", CENTRAL],
  ["jcenter.bintray.com", CENTRAL],
  ["dl.google.com", GOOGLE],
  ["maven.google.com", GOOGLE],
]);

/** Hosts that serve only what anyone may read. Any other may hold private packages. */
const PUBLIC_HOSTS = new Set([
  ...KNOWN.keys(),
  ...`central.sonatype.com oss.sonatype.org s01.oss.sonatype.org maven-central.storage.googleapis.com
    maven-central.storage-download.googleapis.com maven.aliyun.com repo.huaweicloud.com cache-redirector.jetbrains.com
    repository.apache.org repo.eclipse.org repo.spring.io repository.jboss.org maven.repository.redhat.com
    maven.java.net plugins.gradle.org repo.gradle.org jitpack.io www.jitpack.io clojars.org
    repo.clojars.org repo.jenkins-ci.org packages.confluent.io`.split(/\s+/),
]);

/** The source of a dependency whose POM declares these repositories; none if it adds nothing to the usual two. */
export function sourceOf(declared: readonly DeclaredRepository[], version: string | null): Source | undefined {
  const usable = [...declared, ...declared.some(({ id }) => id === CENTRAL.id) ? [] : [CENTRAL]]
    .filter(({ hasReleases }) => hasReleases || isSnapshot(version ?? ""));
  if (usable.every(({ url }) => knownAs(url))) return undefined;
  return { kind: "registry", registry: [...new Set(usable.map(({ url }) => plainUrl(url)))].join(" ") };
}

/** The repositories that a source lists. It keeps no ids, so they come from the project's own declarations. */
export function listedIn(registry: string, declared: readonly DeclaredRepository[]): DeclaredRepository[] {
  return registry.split(/\s+/).filter(Boolean).map(plainUrl).map((url) => ({
    id: declared.find((repository) => plainUrl(repository.url) === url)?.id ?? knownAs(url)?.id ?? "",
    url,
    hasReleases: true,
  }));
}

/** Where a package may be, in the build's own order: the settings' repositories, the build's, then Google's. */
export function remotesFor(
  pkg: { readonly name: string; readonly version?: string },
  declared: readonly DeclaredRepository[],
  settings: Settings,
): Remote[] {
  const isGoogles = GOOGLE_GROUP.test(pkg.name);
  const byId = Map.groupBy([...settings.repositories, ...declared], ({ id, url }) => id || url);
  const wanted = [...byId.values()].map(([first]) => first)
    .filter(({ hasReleases }) => hasReleases || isSnapshot(pkg.version ?? ""));

  const mirrored = (repository: DeclaredRepository): Remote[] => {
    // Old addresses of Central and Google, and plain http, no longer answer.
    const current = { id: repository.id, url: knownAs(repository.url)?.url ?? repository.url };
    const mirror = mirrorOf(current, settings.mirrors);
    if (mirror?.isBlocked) return [];
    const isUsual = current.url === (isGoogles ? GOOGLE : CENTRAL).url;
    const odds = isUsual ? "likely" : current.url === GOOGLE.url ? "unlikely" : "unknown";
    return [{ ...remoteAt(mirror ?? current, settings), odds }];
  };
  const own = wanted.flatMap(mirrored);
  const google = isGoogles || own.every(({ isPublic }) => isPublic) ? mirrored(GOOGLE) : [];
  return [...Map.groupBy([...own, ...google], ({ url }) => url).values()].map(([first]) => first);
}

/** A login goes only to the origin that the user's settings give it, never to one that a POM gives the same id. */
export function remoteAt({ id, url }: { id: string; url: string }, { logins }: Settings): Remote {
  const address = URL.parse(url);
  const root = plainUrl(url);
  const onOrigin = logins.filter((login) => address && URL.parse(login.url)?.origin === address.origin);
  const login = onOrigin.find((login) => plainUrl(login.url) === root) ?? onOrigin[0];
  return {
    id,
    url: root,
    authorization: async () => address?.username ? basicAuthorization(address) : await login?.authorization(),
    isPublic: PUBLIC_HOSTS.has(address?.host ?? ""),
    odds: "unknown",
  };
}

/** Whether we can send it requests, as opposed to `s3:` or an address with an unset property. */
export function isReachable({ url }: Remote): boolean {
  return /^https?:\/\//i.test(url) && !url.includes("${") && URL.canParse(url);
}

/** Central or Google's, under any address that it has had. */
export function knownAs(url: string): DeclaredRepository | undefined {
  return KNOWN.get(URL.parse(url)?.host ?? "");
}

function plainUrl(url: string): string {
  const parts = url.replace(/^([\w+:]+\/\/)[^/]*@/, "$1").split(/[?#]/, 1)[0].replace(/\s/g, "%20").split("/");
  return parts.slice(0, parts.findLastIndex(Boolean) + 1).join("/");
}

function basicAuthorization({ username, password }: URL): string {
  const decode = (_: string, hex: string): string => String.fromCharCode(parseInt(hex, 16));
  return `Basic ${btoa(`${username}:${password}`.replace(/%([0-9a-f]{2})/gi, decode))}`;
}
