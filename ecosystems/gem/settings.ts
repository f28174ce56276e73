import { basicAuth, ignore, percentDecode, stripCredentials } from "../../kit.ts";
import type { Files, Host, Package, RegistryContext } from "../../plugin.ts";
import { LAYOUTS } from "./names.ts";
import { candidateRemotes, normalizeRemote, PUBLIC_REMOTE } from "./sources.ts";

/** A gem server to send requests to. */
export interface Server {
  /** Without credentials or a final slash. */
  readonly url: string;
  readonly authorization: string | undefined;
  /** Whether it is rubygems.org itself, whose API knows every gem. */
  readonly isOfficial: boolean;
}

/** Bundler's settings by their `BUNDLE_…` keys: the project's first, then the environment's, then the user's. */
export async function readSettings(project: Files, host: Host): Promise<Map<string, string>> {
  const appConfig = host.env("BUNDLE_APP_CONFIG") ?? ".bundle";
  const userConfig = host.envPath("BUNDLE_CONFIG") ?? host.envPath("BUNDLE_USER_CONFIG") ??
    `${host.envPath("BUNDLE_USER_HOME") ?? `${rubyHome(host)}/.bundle`}/config`;
  const [user, local] = await Promise.all([host.disk.text(userConfig), project.text(`${appConfig}/config`)]);
  return new Map([...parseConfig(user), ...Object.entries(host.envStartingWith("BUNDLE_")), ...parseConfig(local)]);
}

/** Ruby goes by HOME on Windows too, if it is set. */
export function rubyHome(host: Host): string {
  return host.envPath("HOME") ?? host.home;
}

/** Bundler writes a flat subset of YAML, whose keys may contain colons. */
function parseConfig(text = ""): [string, string][] {
  return text.split("\n").flatMap((line): [string, string][] => {
    const [, key, value] = /^(BUNDLE_\S+):\s+(\S.*)/.exec(line.trim()) ?? [];
    return key ? [[key, /^(["'])(.*)\1/.exec(value)?.[2] ?? value.replace(/\s#.*/, "").trim()]] : [];
  });
}

/** A setting's key, by the name that `bundle config` takes. */
export function settingKey(name: string): string {
  return `BUNDLE_${name.replaceAll(".", "__").replaceAll("-", "___").toUpperCase()}`;
}

/** The server and credentials to use for a remote, once the registry override and mirrors are applied. */
export function resolveServer(remote: string, context: RegistryContext): Promise<Server> {
  return context.once(`server ${remote}`, async () => {
    const { host, project, override } = context;
    const settings = await context.once("settings", () => readSettings(project, host));
    return serverAt(override ?? await findMirror(remote, settings, context) ?? remote, settings, context);
  });
}

/** As in Bundler, `all` goes first, and a mirror that has a `fallback_timeout` is used only if it can be reached. */
async function findMirror(
  remote: string,
  settings: Map<string, string>,
  { http }: RegistryContext,
): Promise<string | undefined> {
  const setting = (name: string): string | undefined => settings.get(settingKey(`mirror.${name}`));
  for (const name of ["all", `${remote}/`, remote, URL.parse(remote)?.hostname ?? remote]) {
    const mirror = setting(name);
    if (!mirror) continue;
    if (!/^(?:true|[1-9])/.test(setting(`${name}.fallback_timeout`) ?? "")) return mirror;
    if (await http.request(mirror, { anyStatus: true }).catch(ignore("reaching a gem mirror"))) return mirror;
  }
}

async function serverAt(address: string, settings: Map<string, string>, context: RegistryContext): Promise<Server> {
  const url = URL.parse(address);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw context.host.error(
      `the gem source ${stripCredentials(address)} is not an http or https address`,
      "run `bundle lock` to record the source, or name the repository with `--repo`",
    );
  }
  const plain = stripCredentials(address).replace(/\/$/, "");
  const credentials = userInfo(url) ?? configuredCredentials(url, plain, settings) ??
    await readInlineCredentials(url, context.project);
  return {
    url: plain,
    authorization: credentials && authorizationHeader(credentials),
    isOfficial: normalizeRemote(plain) === PUBLIC_REMOTE,
  };
}

/** Whether the gem may come from a server that is neither rubygems.org nor the registry override. */
export function isPrivate(pkg: Package, context: RegistryContext): boolean {
  return candidateRemotes(pkg).some((remote) => remote !== PUBLIC_REMOTE && !context.isOverride(remote));
}

function userInfo({ username, password }: URL): string | undefined {
  return username ? `${username}:${password}` : undefined;
}

function configuredCredentials({ hostname }: URL, address: string, settings: Map<string, string>): string | undefined {
  // Such a host would share its key with another host, or with a setting such as BUNDLE_PATH.
  if (hostname.includes("_") || (!hostname.includes(".") && hostname !== "localhost")) return undefined;
  return settings.get(settingKey(`${address}/`)) ?? settings.get(settingKey(hostname));
}

/** Credentials written in a URL of the same origin, in the Gemfile or its lockfile. */
async function readInlineCredentials(url: URL, project: Files): Promise<string | undefined> {
  const texts = await Promise.all(LAYOUTS.flatMap(({ gemfile, lock }) => [project.text(gemfile), project.text(lock)]));
  const addresses = texts.join("\n").match(/https?:\/\/[^\s"'/#@]+@[^\s"'/]+/g) ?? [];
  const match = addresses.map((address) => URL.parse(address)).find((other) => other?.origin === url.origin);
  return match ? userInfo(match) : undefined;
}

/** `credentials` is `user:password` or a lone token, percent-encoded. */
function authorizationHeader(credentials: string): string {
  const [user, ...password] = credentials.split(":").map(percentDecode);
  return basicAuth(user, password.join(":"));
}
