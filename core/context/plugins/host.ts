import type { Host, RegistryContext } from "../../api/mod.ts";
import {
  type AccessListener,
  diskSource,
  type Env,
  filesFrom,
  type HttpClient,
  loadSemver,
  parseRepository,
  parsers,
  repositoryAmong,
  variablesWithPrefix,
} from "../../io/mod.ts";
import { StudyError } from "../../util/mod.ts";

/** Creates a plugin's {@linkcode Host}. `watch` is called for every file and variable that the plugin reads. */
export function createHost(machine: { env: Env; home: string }, watch: AccessListener = () => {}): Host {
  const { env, home } = machine;
  return {
    home,
    disk: filesFrom(diskSource(home, watch)),
    parse: parsers,
    env(name) {
      watch("env", name);
      return Object.hasOwn(env, name) && env[name] || undefined;
    },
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
    folder,
    project: filesFrom(diskSource(folder)),
    override,
    isOverride: (url) => override !== undefined && `${url}/`.startsWith(`${override}/`),
    readArchive: async (archive, wanted) =>
      (await import("../../io/archive/mod.ts")).readArchive(http, archive, wanted),
    once: <T>(key: string, work: () => Promise<T>) => results.getOrInsertComputed(key, () => work()) as Promise<T>,
  };
}
