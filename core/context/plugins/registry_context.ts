import type { Host, RegistryContext } from "../../api/mod.ts";
import { diskSource } from "../../io/files/disk.ts";
import { filesFrom } from "../../io/files/files.ts";
import type { HttpClient } from "../../io/http/http.ts";
import { cached } from "../../util/concurrency.ts";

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
      (await import("../../io/archive/read.ts")).readArchive(http, archive, wanted),
    once: <T>(key: string, work: () => Promise<T>) => cached(results, key, work) as Promise<T>,
  };
}
