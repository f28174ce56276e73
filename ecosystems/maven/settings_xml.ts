import { basicAuth, debug } from "../../kit.ts";
import type { Host, XmlElement } from "../../plugin.ts";
import { type DeclaredRepository, listedRepositories } from "./manifest.ts";
import { definedProperties, type Expand, expander, firstReference } from "./properties.ts";

/** A `<mirror>`. */
interface Mirror {
  readonly id: string;
  readonly url: string;
  readonly of: readonly string[];
  readonly isBlocked: boolean;
}

/** The credentials of a `<server>`, with the address of the mirror or repository that has its id. */
interface Login {
  readonly url: string;
  /** The `Authorization` header. A password is decrypted only when it is needed. */
  authorization(): Promise<string | undefined>;
}

/** The user's and the installation's `settings.xml`, merged. */
export interface Settings {
  /** A settings file that exists but does not parse. */
  readonly brokenFile: string | undefined;
  /** The folder of Maven's cache. */
  readonly localRepository: string;
  readonly mirrors: readonly Mirror[];
  /** The repositories of the active profiles. */
  readonly repositories: readonly DeclaredRepository[];
  /** Only addresses from the settings files get credentials; those from POMs do not. */
  readonly logins: readonly Login[];
}

const ENCRYPTED = /(?<![\\$])\{([A-Za-z0-9+/=]{24,512})\}/;
const MASTER_KEY = "settings.security";
const SALT_BYTES = 8;

/** Reads the user's and the installation's `settings.xml`. */
export async function readSettings(host: Host): Promise<Settings> {
  const installation = host.envPath("MAVEN_HOME") ?? host.envPath("M2_HOME") ?? installationOnPath(host);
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
    if (name === "user.home") return host.nativePath(host.home);
    return defined.get(name) ?? active.map((profile) => profile.textAt("properties", name)).findLast(Boolean);
  });

  const repositoriesIn = (some: XmlElement[]): DeclaredRepository[] =>
    some.flatMap(listedRepositories).map((repository) => ({ ...repository, url: expand(repository.url) }));
  const mirrors = all("mirrors", "mirror").map((mirror) => ({
    id: mirror.textAt("id") ?? "",
    url: expand(mirror.textAt("url") ?? ""),
    of: (mirror.textAt("mirrorOf") ?? "").split(",").map((pattern) => pattern.trim()),
    isBlocked: mirror.textAt("blocked") === "true",
  }));
  const logins = [...mirrors, ...repositoriesIn(profiles)].flatMap(({ id, url }) => {
    const server = all("servers", "server").find((server) => server.textAt("id") === id);
    return server ? [{ url, authorization: () => readAuthorization(server, expand, host) }] : [];
  });
  const cache = defined.get("maven.repo.local") ?? all("localRepository").find(({ text }) => text)?.text;
  return {
    brokenFile: files.find((_, index) => present[index] && !roots[index]),
    localRepository: host.path(expand(cache ?? "~/.m2/repository")),
    mirrors,
    repositories: repositoriesIn(active),
    logins,
  };
}

/** Maven needs no variable for its own folder, and is usually just unpacked and put on the PATH. */
function installationOnPath(host: Host): string | undefined {
  const bin = host.env("PATH")?.split(host.os === "windows" ? ";" : ":")
    .find((entry) => /maven[^\\/]*(?:[\\/][^\\/]+)?[\\/]bin[\\/]?$/i.test(entry));
  return bin && host.path("..", host.path(bin));
}

async function readAuthorization(server: XmlElement, expand: Expand, host: Host): Promise<string | undefined> {
  const header = server.all("configuration", "httpHeaders", "property")
    .find((property) => property.textAt("name")?.toLowerCase() === "authorization")?.textAt("value");
  if (header) return expand(header);
  const [user, written] = ["username", "password"].map((name) => expand(server.textAt(name) ?? ""));
  const password = await decryptPassword(written, host);
  if (!user || password === undefined || firstReference(user + written)) return undefined;
  return basicAuth(user, password);
}

/** The mirror of a repository: one whose `mirrorOf` is exactly its id, else the first with a matching pattern. */
export function findMirror(repository: { id: string; url: string }, mirrors: readonly Mirror[]): Mirror | undefined {
  const { id, url } = repository;
  const address = URL.parse(url);
  const isExternal = address?.protocol !== "file:" && !["localhost", "127.0.0.1"].includes(address?.hostname ?? "");
  const matches = (pattern: string): boolean =>
    pattern === "*" || (id !== "" && pattern === id) ||
    (isExternal && (pattern === "external:*" || (pattern === "external:http:*" && address?.protocol === "http:")));
  return mirrors.find(({ of }) => id && of.join() === id) ??
    mirrors.find(({ of }) => !of.includes(`!${id}`) && of.some(matches));
}

/** A `<password>` as plain text; `undefined` if it is encrypted and `settings-security.xml` cannot decrypt it. */
async function decryptPassword(written: string, host: Host): Promise<string | undefined> {
  if (!ENCRYPTED.test(written)) return written;
  let security = await host.disk.xml(`${host.home}/.m2/settings-security.xml`);
  const relocation = security?.textAt("relocation");
  if (relocation) security = await host.disk.xml(host.path(relocation));
  try {
    return await decrypt(written, await decrypt(security?.textAt("master") ?? "", MASTER_KEY));
  } catch (error) {
    debug("decrypting a password in settings.xml", error);
    return undefined;
  }
}

/** Decrypts Maven 3's format: a salt, the number of padding bytes, AES-CBC blocks, and the padding. */
async function decrypt(written: string, passphrase: string): Promise<string> {
  const bytes = Uint8Array.fromBase64(ENCRYPTED.exec(written)?.[1] ?? "");
  const salted = new Uint8Array([...new TextEncoder().encode(passphrase), ...bytes.subarray(0, SALT_BYTES)]);
  const digest = await crypto.subtle.digest("SHA-256", salted);
  const key = await crypto.subtle.importKey("raw", digest.slice(0, 16), "AES-CBC", false, ["decrypt"]);
  const blocks = bytes.slice(SALT_BYTES + 1, bytes.length - bytes[SALT_BYTES]);
  return new TextDecoder().decode(await crypto.subtle.decrypt({ name: "AES-CBC", iv: digest.slice(16) }, key, blocks));
}
