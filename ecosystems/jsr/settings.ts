import type { RegistryContext } from "../../plugin.ts";

const PUBLIC = "https://jsr.io";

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
export function servicesOf(context: RegistryContext): Services {
  const { override } = context;
  if (override) return { registry: override, api: override, log: override };
  const registry = configured(context);
  const api = registry === PUBLIC ? "https://api.jsr.io" : `${registry}/api`;
  return { registry, api, log: "https://rekor.sigstore.dev" };
}

/** Whether packages come from an instance other than the public one. */
export function isPrivate(context: RegistryContext): boolean {
  const registry = configured(context);
  return registry !== PUBLIC && !context.isOverride(registry);
}

function configured({ host }: RegistryContext): string {
  return host.env("JSR_URL")?.replace(/\/$/, "") ?? PUBLIC;
}
