import { posix } from "node:path";
import type { Files, Host, RegistryContext } from "../../../plugin.ts";
import { fromBun, fromNpmKeys, fromPnpm, fromYarn, parseNpmrc, parseYarnrc } from "./formats.ts";
import type { Layer, Settings } from "./types.ts";

const PROJECT_FILES = [".yarnrc.yml", "bunfig.toml", "pnpm-workspace.yaml", ".npmrc", ".yarnrc"];

/** Every source of settings, strongest first: the environment, the project and its workspace, then the user's files. */
export async function readLayers({ host, project, folder }: RegistryContext): Promise<Layer[]> {
  const environment = environmentKeys(host);
  const config = host.env("XDG_CONFIG_HOME") ?? `${host.home}/.config`;
  const prefix = environment.get("prefix");
  const own = [
    environment.get("userconfig")?.replace(/^~(?=\/)/, () => host.home) ?? `${host.home}/.npmrc`,
    ...[".yarnrc.yml", ".bunfig.toml", ".yarnrc"].map((name) => `${host.home}/${name}`),
    ...[".bunfig.toml", "pnpm/rc", "pnpm/auth.ini"].map((name) => `${config}/${name}`),
    environment.get("globalconfig") ?? (prefix && `${prefix}/etc/npmrc`),
  ].flatMap((path) => path ? [posix.resolve(folder, path)] : []);
  const above = (await enclosingProjects(host, folder)).flatMap((up) =>
    PROJECT_FILES.map((name) => posix.join(up, name))
  );
  const layers = await Promise.all([
    ...folder === host.home ? [] : PROJECT_FILES.map((name) => readLayer(project, name, false)),
    ...above.map((path) => readLayer(host.disk, path, false)),
    ...own.map((path) => readLayer(host.disk, path, true)),
  ]);
  const fromEnvironment = { ...fromNpmKeys(environment), source: "the environment", isTrusted: true };
  return [fromEnvironment, ...layers.filter((layer) => layer !== undefined)];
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
async function enclosingProjects(host: Host, folder: string): Promise<string[]> {
  const folders: string[] = [];
  for (let up = folder; up !== posix.dirname(up) && up !== host.home;) folders.push(up = posix.dirname(up));
  const marked = await Promise.all(folders.map(async (up) => {
    const markers = ["package.json", "pnpm-workspace.yaml", "deno.json", "deno.jsonc"];
    return (await Promise.all(markers.map((name) => host.disk.exists(posix.join(up, name))))).includes(true);
  }));
  return folders.filter((up, index) => marked[index] && up !== host.home);
}

async function readLayer(files: Files, path: string, isTrusted: boolean): Promise<Layer | undefined> {
  if (!await files.exists(path)) return undefined;
  // A broken file may name a private registry, so it counts as naming one that can't be worked out.
  const settings = await readSettings(files, path) ?? fromNpmKeys([["registry", "unreadable"]]);
  return { ...settings, source: path, isTrusted };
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
