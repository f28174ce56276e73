import type { Package, RegistryContext } from "../../plugin.ts";
import { scopeOf } from "./names.ts";
import { readLayers } from "./settings/files.ts";
import { type ConfiguredRegistry, headerFor, type MergedSettings, mergeLayers } from "./settings/trust.ts";
import { isPublicRegistry, publicRegistry } from "./sources.ts";

/** The registry to ask about a package. */
export interface Registry {
  /** Its address, without a final slash. */
  readonly url: string;
  readonly isPublic: boolean;
}

/** Finds a package's registry: the override, else the lockfile's, else the configured one, else the public one. */
export async function findRegistry(pkg: Package, context: RegistryContext): Promise<Registry> {
  if (context.override) return { url: context.override, isPublic: false };
  const configured = await findConfigured(pkg, context);
  if (configured && !configured.url) {
    // Falling back would send a private name to the public registry.
    throw context.host.error(
      `cannot tell from ${configured.source} which registry has ${pkg.name}`,
      "the file must be readable and give an http or https address; only your own settings, such as ~/.npmrc, " +
        "may build one from environment variables",
    );
  }
  if (configured?.url && !await isPublicRegistry(configured.url)) return { url: configured.url, isPublic: false };
  return { url: await publicRegistry(), isPublic: true };
}

/** Whether the lockfile or the settings take the package from anywhere but the public registry or the override. */
export async function isPrivate({ name, source }: Package, context: RegistryContext): Promise<boolean> {
  if (source?.kind === "git") return true;
  if (source?.kind === "url") return !await isPublicRegistry(source.url);
  if (source && !isOnOverridesHost(source.registry, context) && !await isPublicRegistry(source.registry)) return true;

  const { registries } = await loadSettings(context);
  const scope = scopeOf(name);
  const scoped = scope ? registries.get(scope) : undefined;
  const configured = scoped ?? registries.get("");
  if (!configured || await isPublicRegistry(configured.url ?? "")) return false;
  // A scope with its own registry holds private packages, even if that registry also serves the public ones.
  if (scoped) return true;
  // The override takes the place of a machine's own mirror.
  return !context.isOverride(configured.url ?? "") && !(context.override && configured.isSystemWide);
}

function isOnOverridesHost(url: string, { override }: RegistryContext): boolean {
  return override !== undefined && URL.canParse(url) && new URL(url).host === URL.parse(override)?.host;
}

/** The `Authorization` header that the settings hold for this address. */
export async function findAuthorization(url: string, context: RegistryContext): Promise<string | undefined> {
  return headerFor(url, await loadSettings(context));
}

/** A hint for a refused request, if a project's settings file names a variable that was unset or not allowed. */
export async function withheldHint(url: string, context: RegistryContext): Promise<string | undefined> {
  const { host } = new URL(url);
  const file = (await loadSettings(context)).withheld.get(host);
  return file &&
    `${file} takes the token for ${host} from a variable that is not set, or is not named like a registry's token; ` +
      "set it, or, if you trust that host, copy the line to ~/.npmrc";
}

async function findConfigured(pkg: Package, context: RegistryContext): Promise<ConfiguredRegistry | undefined> {
  const { name, source } = pkg;
  if (source?.kind === "registry" && !await isPublicRegistry(source.registry)) {
    const url = /^https?:\/\//i.test(source.registry) && URL.canParse(source.registry) ? source.registry : undefined;
    return { url: url?.replace(/\/$/, ""), source: "the lockfile" };
  }
  const { registries } = await loadSettings(context);
  return registries.get(scopeOf(name) ?? "") ?? registries.get("");
}

function loadSettings(context: RegistryContext): Promise<MergedSettings> {
  return context.once("npm:settings", async () => {
    const layers = await readLayers(context);
    // Getting the public registry's address loads a library, and only secrets need it.
    const defaults = layers.some(({ secrets }) => secrets.size > 0) ? [await publicRegistry()] : [];
    if (context.override) defaults.push(context.override);
    return mergeLayers(layers, defaults, (name) => context.host.env(name));
  });
}
