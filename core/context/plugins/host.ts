import type { Host, RegistryContext } from "../../api/mod.ts";
import {
  type AccessListener,
  diskSource,
  type Env,
  expandHome,
  filesFrom,
  type HttpClient,
  loadSemver,
  parseRepository,
  parsers,
  readVariable,
  realPath,
  repositoryAmong,
  toNativePath,
  toPluginPath,
  variablesWithPrefix,
} from "../../io/mod.ts";
import { StudyError } from "../../util/mod.ts";

/** Each system's folders for the user's settings and caches: the default under the home folder, and the variable. */
const USER_FOLDERS: Record<Host["os"], Record<"config" | "cache", [inHome: string, variable?: string]>> = {
  linux: { config: [".config", "XDG_CONFIG_HOME"], cache: [".cache", "XDG_CACHE_HOME"] },
  darwin: { config: ["Library/Application Support"], cache: ["Library/Caches"] },
  windows: { config: ["AppData/Roaming", "APPDATA"], cache: ["AppData/Local", "LOCALAPPDATA"] },
};

/**
 * Creates a plugin's {@linkcode Host} from native paths. `watch` is called for every file and variable that the plugin
 * reads.
 */
export function createHost(machine: { env: Env; home: string; cwd?: string }, watch: AccessListener = () => {}): Host {
  const { env, cwd = "." } = machine;
  const os = Deno.build.os === "windows" || Deno.build.os === "darwin" ? Deno.build.os : "linux";
  const home = machine.home && toPluginPath(machine.home);
  const path = (native: string, from = cwd): string => toPluginPath(from, expandHome(native, { HOME: home }));
  const variable = (name: string): string | undefined => {
    watch("env", name);
    return readVariable(env, name);
  };
  const envPath = (name: string): string | undefined => {
    const value = variable(name);
    return value && path(value);
  };
  return {
    os,
    home,
    disk: filesFrom(diskSource(home, watch)),
    parse: parsers,
    path,
    nativePath: (path) => toNativePath(path),
    realPath(path) {
      const native = toNativePath(path);
      watch("content", native);
      return toPluginPath(realPath(native));
    },
    userFolder(kind) {
      const [inHome, name] = USER_FOLDERS[os][kind];
      return name && envPath(name) || `${home}/${inHome}`;
    },
    env: variable,
    envPath,
    envStartingWith(prefix) {
      watch("env-prefix", prefix);
      return variablesWithPrefix(env, prefix);
    },
    semver: loadSemver,
    repository: parseRepository,
    repositoryAmong,
    error: (message, hint) => new StudyError(message, { hint }),
  };
}

/** The name of the variable that overrides a service's address. */
export function overrideVariable(service: string): string {
  return `STUDY_DEPS_REGISTRY_${service.toUpperCase().replaceAll("-", "_")}`;
}

/** The base URL that `STUDY_DEPS_REGISTRY_<ID>` gives a service. */
export function registryOverride(host: Host, service: string): string | undefined {
  return host.env(overrideVariable(service))?.replace(/\/+$/, "");
}

/** Creates the context for the registry methods of the ecosystem `id`, with the settings of `folder`. */
export function createRegistryContext(id: string, folder: string, host: Host, http: HttpClient): RegistryContext {
  const results = new Map<string, Promise<unknown>>();
  const override = registryOverride(host, id);
  return {
    host,
    http,
    folder: toPluginPath(folder),
    project: filesFrom(diskSource(folder)),
    override,
    isOverride: (url) => override !== undefined && `${url}/`.startsWith(`${override}/`),
    readArchive: async (archive, wanted) =>
      (await import("../../io/archive/mod.ts")).readArchive(http, archive, wanted),
    once: <T>(key: string, work: () => Promise<T>) => results.getOrInsertComputed(key, () => work()) as Promise<T>,
  };
}
