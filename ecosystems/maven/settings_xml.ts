import type { Host, XmlElement } from "../../plugin.ts";
import { type DeclaredRepository, repositoriesOf } from "./manifest.ts";
import { clearPassword } from "./passwords.ts";
import { definedProperties, type Expand, expander, firstReference } from "./properties.ts";

/** A `<mirror>`. */
interface Mirror {
  readonly id: string;
  readonly url: string;
  readonly of: readonly string[];
  readonly isBlocked: boolean;
}

/** A `<server>`, at the address of the mirror or repository with its id. */
interface Login {
  readonly url: string;
  /** The `Authorization` header. A password is decrypted only when it is needed. */
  authorization(): Promise<string | undefined>;
}

/** The user's and the installation's `settings.xml`, merged. */
export interface Settings {
  /** A settings file that is there but does not parse. */
  readonly broken: string | undefined;
  /** The folder of Maven's cache. */
  readonly localRepository: string;
  readonly mirrors: readonly Mirror[];
  /** Those of the active profiles. */
  readonly repositories: readonly DeclaredRepository[];
  /** The addresses that the settings themselves tie to a `<server>`. */
  readonly logins: readonly Login[];
}

/** Reads the user's and the installation's `settings.xml`. */
export async function readSettings(host: Host): Promise<Settings> {
  const installation = host.env("MAVEN_HOME") ?? host.env("M2_HOME");
  const files = [`${host.home}/.m2/settings.xml`, ...installation ? [`${installation}/conf/settings.xml`] : []];
  const roots = await Promise.all(files.map((file) => host.disk.xml(file)));
  const present = await Promise.all(files.map((file) => host.disk.exists(file)));
  const all = (...path: string[]): XmlElement[] => roots.flatMap((root) => root?.all(...path) ?? []);

  const activeIds = new Set(all("activeProfiles", "activeProfile").map(({ text }) => text));
  const profiles = all("profiles", "profile");
  const active = profiles.filter((profile) =>
    activeIds.has(profile.textAt("id") ?? "") || profile.textAt("activation", "activeByDefault") === "true"
  );
  const defined = definedProperties(`${host.env("MAVEN_OPTS") ?? ""} ${host.env("MAVEN_ARGS") ?? ""}`);
  const expand = expander((name) => {
    if (name.startsWith("env.")) return host.env(name.slice(4));
    if (name === "user.home") return host.home;
    return defined.get(name) ?? active.map((profile) => profile.textAt("properties", name)).findLast(Boolean);
  });

  const repositoriesIn = (some: XmlElement[]): DeclaredRepository[] =>
    some.flatMap(repositoriesOf).map((repository) => ({ ...repository, url: expand(repository.url) }));
  const mirrors = all("mirrors", "mirror").map((mirror) => ({
    id: mirror.textAt("id") ?? "",
    url: expand(mirror.textAt("url") ?? ""),
    of: (mirror.textAt("mirrorOf") ?? "").split(",").map((pattern) => pattern.trim()),
    isBlocked: mirror.textAt("blocked") === "true",
  }));
  const logins = [...mirrors, ...repositoriesIn(profiles)].flatMap(({ id, url }) => {
    const server = all("servers", "server").find((server) => server.textAt("id") === id);
    return server ? [{ url, authorization: () => authorizationOf(server, expand, host) }] : [];
  });
  const cache = defined.get("maven.repo.local") ?? all("localRepository").find(({ text }) => text)?.text;
  return {
    broken: files.find((_, index) => present[index] && !roots[index]),
    localRepository: expand(cache ?? "~/.m2/repository").replace(/^~(?=\/)/, () => host.home),
    mirrors,
    repositories: repositoriesIn(active),
    logins,
  };
}

async function authorizationOf(server: XmlElement, expand: Expand, host: Host): Promise<string | undefined> {
  const header = server.all("configuration", "httpHeaders", "property")
    .find((property) => property.textAt("name")?.toLowerCase() === "authorization")?.textAt("value");
  if (header) return expand(header);
  const [user, written] = ["username", "password"].map((name) => expand(server.textAt(name) ?? ""));
  const password = await clearPassword(written, host);
  if (!user || password === undefined || firstReference(user + written)) return undefined;
  return `Basic ${new TextEncoder().encode(`${user}:${password}`).toBase64()}`;
}

/** The mirror that stands for a repository: one that names just its id, else the first whose patterns take it in. */
export function mirrorOf(repository: { id: string; url: string }, mirrors: readonly Mirror[]): Mirror | undefined {
  const { id, url } = repository;
  const address = URL.parse(url);
  const isExternal = address?.protocol !== "file:" && !["localhost", "127.0.0.1"].includes(address?.hostname ?? "");
  const takesIn = (pattern: string): boolean =>
    pattern === "*" || (id !== "" && pattern === id) ||
    (isExternal && (pattern === "external:*" || (pattern === "external:http:*" && address?.protocol === "http:")));
  return mirrors.find(({ of }) => id && of.join() === id) ??
    mirrors.find(({ of }) => !of.includes(`!${id}`) && of.some(takesIn));
}
