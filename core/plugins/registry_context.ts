import type { Host, RegistryContext } from "../api/mod.ts";
import { cached } from "../concurrency.ts";
import { diskSource } from "../files/disk.ts";
import { filesFrom } from "../files/files.ts";
import type { HttpClient } from "../net/http.ts";

/** The name of the variable that overrides a service's address. */
export function overrideVariable(service: string): string {
  return `STUDY_DEPS_REGISTRY_${service.toUpperCase().replaceAll("-", "_")}`;
}

/** The base URL that `STUDY_DEPS_REGISTRY_<ID>` gives a service. */
export function registryOverride(host: Host, service: string): string | undefined {
  return host.env(overrideVariable(service))?.replace(/\/+$/, "");
}

export function createRegistryContext(id: string, folder: string, host: Host, http: HttpClient): RegistryContext {
  const kept = new Map<string, Promise<unknown>>();
  const override = registryOverride(host, id);
  return {
    host,
    http,
    folder,
    project: filesFrom(diskSource(folder)),
    override,
    isOverride: (url) => override !== undefined && `${url}/`.startsWith(`${override}/`),
    readArchive: async (archive, wanted) => (await import("../archive/read.ts")).readArchive(http, archive, wanted),
    once: <T>(key: string, work: () => Promise<T>) => cached(kept, key, work) as Promise<T>,
  };
}
