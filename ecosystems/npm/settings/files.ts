import { posix } from "node:path";
import { parentPaths } from "../../../kit.ts";
import type { Data, Files, Host, RegistryContext } from "../../../plugin.ts";

/** A secret as a settings file writes it, with `${VARIABLES}` still in place. */
export interface Secret {
  readonly token?: string;
  /** `user:password` in base64. */
  readonly auth?: string;
  readonly username?: string;
  readonly password?: string;
  /** The password in base64, as .npmrc writes it. */
  readonly encodedPassword?: string;
}

/** The settings from one file, or from the environment. */
interface Settings {
  /** Addresses by `@scope`, and the default one under `""`. */
  readonly registries: Map<string, string>;
  /** Secrets by the address that they are for. One under `""` or `@scope` is for the registry of that key. */
  readonly secrets: Map<string, Secret>;
}

/** Settings, with where they came from. */
export interface Layer extends Settings {
  /** The file or other source, for messages. */
  readonly source: string;
  /** Whether they are the user's own, as opposed to a project's. */
  readonly isTrusted: boolean;
  /** Whether they belong to the installation of Node, as opposed to a file that the user chose. */
  readonly isSystemWide?: boolean;
}

/** Looks up an environment variable. */
export type Environment = (name: string) => string | undefined;

const PROJECT_FILES = [".yarnrc.yml", "bunfig.toml", "pnpm-workspace.yaml", ".npmrc", ".yarnrc"];

/** Reads all settings, highest priority first: the environment, the project, its workspace, the user's, the global. */
export async function readLayers({ host, project, folder }: RegistryContext): Promise<Layer[]> {
  const environment = environmentKeys(host);
  const named = environment.get("userconfig");
  // npm goes by HOME on Windows too, where Git Bash sets it.
  const npmrcs = named
    ? [host.path(named, folder)]
    : [...new Set([host.envPath("HOME") ?? host.home, host.home])].map((home) => `${home}/.npmrc`);
  const own = [
    ...npmrcs,
    ...[".yarnrc.yml", ".bunfig.toml", ".yarnrc"].map((name) => `${host.home}/${name}`),
    `${host.envPath("XDG_CONFIG_HOME") ?? `${host.home}/.config`}/.bunfig.toml`,
    ...["config.yaml", "rc", "auth.ini"].map((name) => `${pnpmFolder(host)}/${name}`),
  ];
  const chosen = await findChosenGlobal(environment, npmrcs[0], host, folder);
  const above = (await findEnclosingProjects(host, folder)).flatMap((up) =>
    PROJECT_FILES.map((name) => posix.join(up, name))
  );
  const layers = await Promise.all([
    ...folder === host.home ? [] : PROJECT_FILES.map((name) => readLayer(project, name, false)),
    ...above.map((path) => readLayer(host.disk, path, false, host.nativePath(path))),
    ...own.map((path) => readLayer(host.disk, path, true, host.nativePath(path))),
    ...(chosen ? [chosen] : await findInstalledGlobals(host)).map(async (path) => {
      const layer = await readLayer(host.disk, path, true, host.nativePath(path));
      return layer && { ...layer, isSystemWide: !chosen };
    }),
  ]);
  const fromEnvironment = { ...fromNpmKeys(environment), source: "the environment", isTrusted: true };
  return [fromEnvironment, ...layers.filter((layer) => layer !== undefined)];
}

function pnpmFolder(host: Host): string {
  const xdg = host.envPath("XDG_CONFIG_HOME");
  if (xdg) return `${xdg}/pnpm`;
  if (host.os === "windows") return `${host.userFolder("cache")}/pnpm/config`;
  return `${host.home}/${host.os === "darwin" ? "Library/Preferences" : ".config"}/pnpm`;
}

/** The global npmrc, if the environment or the user's .npmrc says where it is. */
async function findChosenGlobal(
  environment: ReadonlyMap<string, string>,
  npmrc: string,
  host: Host,
  folder: string,
): Promise<string | undefined> {
  const keys = new Map([...parseNpmrc(await host.disk.text(npmrc) ?? ""), ...environment]);
  const prefix = keys.get("prefix");
  const path = keys.get("globalconfig") ?? (prefix && `${prefix}/etc/npmrc`);
  return path && host.path(path.replace(/\$\{(\w+)\}/g, (written, name) => host.env(name) ?? written), folder);
}

/** Where npm has its global npmrc by default: beside the first Node on the PATH, or where Windows' installer says. */
async function findInstalledGlobals(host: Host): Promise<string[]> {
  const isWindows = host.os === "windows";
  const prefixes = [...isWindows ? [`${host.userFolder("config")}/npm`] : [], ...[host.envPath("PREFIX") ?? []].flat()];
  for (const entry of host.env("PATH")?.split(isWindows ? ";" : ":").filter(Boolean) ?? []) {
    const bin = host.path(entry);
    if (!await host.disk.exists(`${bin}/${isWindows ? "node.exe" : "node"}`)) continue;
    prefixes.push(isWindows ? bin : posix.dirname(bin));
    break;
  }
  return prefixes.map((prefix) => `${prefix}/etc/npmrc`);
}

/** The environment's settings under npm's names. Lower-case variables win, as npm sets those for its scripts. */
function environmentKeys(host: Host): Map<string, string> {
  const keys = new Map<string, string>();
  const registry = host.env("YARN_NPM_REGISTRY_SERVER") ?? host.env("YARN_REGISTRY") ?? host.env("BUN_CONFIG_REGISTRY");
  const token = host.env("YARN_NPM_AUTH_TOKEN") ?? host.env("BUN_CONFIG_TOKEN");
  for (const prefix of ["npm_config_", "pnpm_config_"]) {
    for (const [name, value] of Object.entries(host.envStartingWith(prefix)).sort()) {
      const key = name.slice(prefix.length);
      if (value) keys.set(key.startsWith("//") ? key : key.toLowerCase(), value);
    }
  }
  if (registry && !keys.has("registry")) keys.set("registry", registry);
  if (token && !keys.has("_authtoken")) keys.set("_authtoken", token);
  return keys;
}

/** The folders above that are projects too, such as a workspace's root. */
async function findEnclosingProjects(host: Host, folder: string): Promise<string[]> {
  const folders = parentPaths(folder).map((up) => posix.join(folder, up))
    .filter((up) => !`${folder}/`.startsWith(`${host.home}/`) || up.startsWith(`${host.home}/`));
  const marked = await Promise.all(folders.map(async (up) => {
    const markers = ["package.json", "pnpm-workspace.yaml", "deno.json", "deno.jsonc"];
    return (await Promise.all(markers.map((name) => host.disk.exists(posix.join(up, name))))).includes(true);
  }));
  return folders.filter((_, index) => marked[index]);
}

async function readLayer(files: Files, path: string, isTrusted: boolean, source = path): Promise<Layer | undefined> {
  if (!await files.exists(path)) return undefined;
  // A broken file may name a private registry, so it counts as naming one that can't be worked out.
  const settings = await readSettings(files, path) ?? fromNpmKeys([["registry", "unreadable"]]);
  return { ...settings, source, isTrusted };
}

async function readSettings(files: Files, path: string): Promise<Settings | undefined> {
  if (path.endsWith(".toml")) {
    const data = await files.toml(path);
    return data && fromBun(data);
  }
  if (/\.ya?ml$/.test(path)) {
    const documents = await files.yaml(path);
    if (documents?.length === 0) return fromNpmKeys([]);
    return documents && (path.endsWith(".yarnrc.yml") ? fromYarn : fromPnpm)(documents[0]);
  }
  const text = await files.text(path);
  return text === undefined ? undefined : fromNpmKeys(path.endsWith(".yarnrc") ? parseYarnrc(text) : parseNpmrc(text));
}

const SECRET_FIELDS = new Map<string, keyof Secret>([
  ["_authtoken", "token"],
  ["_auth", "auth"],
  ["username", "username"],
  ["_password", "encodedPassword"],
]);

/** The keys and values of an .npmrc. Those under a `[section]` are not npm's settings. */
export function parseNpmrc(text: string): [string, string][] {
  const pairs: [string, string][] = [];
  for (const line of text.split("\n").map((line) => line.trim())) {
    if (line.startsWith("[")) break;
    const equals = line.indexOf("=");
    if (equals > 0 && !/^[#;]/.test(line)) {
      pairs.push([iniWord(line.slice(0, equals)), iniWord(line.slice(equals + 1))]);
    }
  }
  return pairs;
}

function iniWord(text: string): string {
  const quoted = /^(["'])(.*?)\1/.exec(text.trim());
  return quoted ? quoted[2] : text.split(/(?<!\\)[;#]/, 1)[0].replace(/\\([;#\\])/g, "$1").trim();
}

/** The keys and values of Yarn 1's .yarnrc. */
function parseYarnrc(text: string): [string, string][] {
  return text.split("\n").flatMap((line): [string, string][] => {
    const [, key, value] = /^"?([^\s"#]+)"?\s+"?([^\s"]+)/.exec(line.trim()) ?? [];
    return key ? [[key, value]] : [];
  });
}

/** Reads npm's keys: `registry`, `@scope:registry`, and `//host/path/:_authToken` with the other login keys. */
function fromNpmKeys(pairs: Iterable<readonly [string, string]>): Settings {
  const settings: Settings = { registries: new Map(), secrets: new Map() };
  for (const [key, value] of pairs) {
    const colon = key.lastIndexOf(":");
    const [owner, name] = [key.slice(0, Math.max(colon, 0)), key.slice(colon + 1).toLowerCase()];
    const field = SECRET_FIELDS.get(name);
    if (value === "") continue;
    if (name === "registry") settings.registries.set(owner, value);
    else if (field) settings.secrets.set(owner, { ...settings.secrets.get(owner), [field]: value });
  }
  return settings;
}

/** Reads .yarnrc.yml. */
function fromYarn(data: Data): Settings {
  const settings: Settings = { registries: new Map(), secrets: new Map() };
  const scopes = data.at("npmScopes").entries().map(([scope, table]) => [withAt(scope), table] as const);
  for (const [owner, table] of [["", data] as const, ...scopes, ...data.at("npmRegistries").entries()]) {
    const address = table.at("npmRegistryServer").text();
    if (address) settings.registries.set(owner, address);
    const [token, ident] = [table.at("npmAuthToken").text(), table.at("npmAuthIdent").text()];
    if (token || ident) settings.secrets.set(owner, { token, auth: ident });
  }
  return settings;
}

/** Reads bunfig.toml, in which `$NAME` is a variable too. */
function fromBun(data: Data): Settings {
  const settings: Settings = { registries: new Map(), secrets: new Map() };
  const read = (value: Data): string | undefined => value.text()?.replace(/^\$(\w+)$/, "$${$1}");
  const scopes = data.at("install", "scopes").entries().map(([scope, table]) => [withAt(scope), table] as const);
  for (const [owner, table] of [["", data.at("install", "registry")] as const, ...scopes]) {
    const address = read(table) ?? read(table.at("url"));
    if (address) settings.registries.set(owner, address);
    const [token, username, password] = ["token", "username", "password"].map((key) => read(table.at(key)));
    if (token || password) settings.secrets.set(owner, { token, username, password });
  }
  return settings;
}

/** Reads the registries in pnpm-workspace.yaml. */
function fromPnpm(data: Data): Settings {
  const named = data.at("registries").entries()
    .map(([scope, value]) => [scope === "default" ? "registry" : `${scope}:registry`, value] as const);
  return fromNpmKeys([...data.entries(), ...named].map(([key, value]) => [key, value.text() ?? ""]));
}

function withAt(scope: string): string {
  return scope.startsWith("@") ? scope : `@${scope}`;
}
