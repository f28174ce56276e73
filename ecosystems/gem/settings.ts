import { posix } from "node:path";
import type { Files, Host, Package, RegistryContext } from "../../plugin.ts";
import { plainRemote, PUBLIC_REMOTE, remotesOf, withoutCredentials } from "./sources.ts";
import { LAYOUTS } from "./workspace.ts";

/** A gem server, as it is to be asked. */
export interface Server {
  /** Without credentials or a final slash. */
  readonly url: string;
  readonly authorization: string | undefined;
  /** Whether it is rubygems.org itself, whose API knows every gem. */
  readonly isOfficial: boolean;
}

/** Bundler's settings by their `BUNDLE_…` keys: the project's, over the environment's, over the user's. */
export async function readSettings(project: Files, host: Host): Promise<Map<string, string>> {
  const appConfig = host.env("BUNDLE_APP_CONFIG") ?? ".bundle";
  const userConfig = host.env("BUNDLE_USER_CONFIG") ??
    posix.join(host.env("BUNDLE_USER_HOME") ?? posix.join(host.home, ".bundle"), "config");
  const [user, local] = await Promise.all([host.disk.text(userConfig), project.text(posix.join(appConfig, "config"))]);
  return new Map([...entriesOf(user), ...Object.entries(host.envStartingWith("BUNDLE_")), ...entriesOf(local)]);
}

/** Bundler writes a flat subset of YAML, whose keys may hold colons. */
function entriesOf(text = ""): [string, string][] {
  return text.split("\n").flatMap((line): [string, string][] => {
    const [, key, value] = /^(BUNDLE_\S+):\s+(\S.*)/.exec(line.trim()) ?? [];
    return key ? [[key, /^(["'])(.*)\1/.exec(value)?.[2] ?? value.replace(/\s#.*/, "").trim()]] : [];
  });
}

/** A setting's key, by the name that `bundle config` takes. */
export function keyOf(name: string): string {
  return `BUNDLE_${name.replaceAll(".", "__").replaceAll("-", "___").toUpperCase()}`;
}

/** Where to ask for the gems of a remote, after the override and mirrors. */
export function serverFor(remote: string, context: RegistryContext): Promise<Server> {
  return context.once(`server ${remote}`, async () => {
    const { host, project, override } = context;
    const settings = await context.once("settings", () => readSettings(project, host));
    const mirrors = [`${remote}/`, remote, URL.parse(remote)?.hostname, "all"].map((name) =>
      settings.get(keyOf(`mirror.${name}`))
    );
    const address = override ?? mirrors.find(Boolean) ?? remote;
    const url = URL.parse(address);
    if (!url || !/^https?:$/.test(url.protocol)) {
      throw host.error(
        `the gem source ${withoutCredentials(address)} is not an http or https address`,
        "run `bundle lock` to record the source, or name the repository with `--repo`",
      );
    }
    const plain = withoutCredentials(address).replace(/\/$/, "");
    const credentials = userInfo(url) ?? configured(url, plain, settings) ?? await written(url, project);
    return {
      url: plain,
      authorization: credentials && basic(credentials),
      isOfficial: plainRemote(plain) === PUBLIC_REMOTE,
    };
  });
}

/** Whether a server other than rubygems.org, or its stand-in, may have the gem. */
export function isPrivate(pkg: Package, context: RegistryContext): boolean {
  return remotesOf(pkg).some((remote) => remote !== PUBLIC_REMOTE && !context.isOverride(remote));
}

function userInfo({ username, password }: URL): string | undefined {
  return username ? `${username}:${password}` : undefined;
}

function configured({ hostname }: URL, address: string, settings: ReadonlyMap<string, string>): string | undefined {
  // Such a host would share its key with another host, or with a setting such as BUNDLE_PATH.
  if (hostname.includes("_") || (!hostname.includes(".") && hostname !== "localhost")) return undefined;
  return settings.get(keyOf(`${address}/`)) ?? settings.get(keyOf(hostname));
}

/** Credentials that the Gemfile or its lock spells out for this same origin. */
async function written(url: URL, project: Files): Promise<string | undefined> {
  const texts = await Promise.all(LAYOUTS.flatMap(({ gemfile, lock }) => [project.text(gemfile), project.text(lock)]));
  const addresses = texts.join("\n").match(/https?:\/\/[^\s"'/#@]+@[^\s"'/]+/g) ?? [];
  const match = addresses.map((address) => URL.parse(address)).find((other) => other?.origin === url.origin);
  return match ? userInfo(match) : undefined;
}

function basic(credentials: string): string {
  // btoa takes one character for each byte, so escapes are undone after encoding.
  const bytes = String.fromCharCode(...new TextEncoder().encode(credentials.slice(0, 8192)));
  const decoded = bytes.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return `Basic ${btoa(credentials.includes(":") ? decoded : `${decoded}:`)}`;
}
