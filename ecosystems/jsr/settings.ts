import type { RegistryContext } from "../../plugin.ts";

const PUBLIC: Services = { registry: "https://jsr.io", api: "https://api.jsr.io", log: "https://rekor.sigstore.dev" };

/** The addresses of JSR's services, without final slashes. */
interface Services {
  /** Listings and files. */
  readonly registry: string;
  /** Repositories and provenance ids. */
  readonly api: string;
  /** The transparency log that holds provenance. */
  readonly log: string;
}

/** The override, else the instance in Deno's `JSR_URL`, else the public services. */
export function serviceUrls(context: RegistryContext): Services {
  const { override } = context;
  if (override) return { registry: override, api: override, log: override };
  const registry = configuredRegistry(context);
  return registry === PUBLIC.registry ? PUBLIC : { ...PUBLIC, registry, api: `${registry}/api` };
}

/** Whether the address is on one of the public services. */
export function isPublicService(url: string): boolean {
  return Object.values(PUBLIC).includes(new URL(url).origin);
}

/** Whether packages come from an instance other than the public one. */
export function isPrivate(context: RegistryContext): boolean {
  const registry = configuredRegistry(context);
  return registry !== PUBLIC.registry && !context.isOverride(registry);
}

/** The registry that Deno uses. */
export function configuredRegistry({ host }: RegistryContext): string {
  return host.env("JSR_URL")?.replace(/\/$/, "") ?? PUBLIC.registry;
}
