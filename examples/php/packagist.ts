import type { Data, Package, RegistryContext } from "@studydeps/cli";
import { type Metadata, readMetadata, readPackages } from "./metadata.ts";
import { authorizationFor, isPackagist, PACKAGIST, registriesFor } from "./repositories.ts";

const MOST_INCLUDES = 100;

/** A package's versions, from the first registry that has any; `undefined` if none has. */
export async function fetchVersions(pkg: Package, context: RegistryContext): Promise<Metadata[] | undefined> {
  for (const url of context.override ? [PACKAGIST] : await registriesFor(pkg, context)) {
    const versions = isPackagist(url)
      ? await fromMetadataUrl(`${context.override ?? PACKAGIST}/p2/%package%.json`, pkg.name, context)
      : await fromRegistry(url, pkg.name, context);
    if (versions.length) return versions;
  }
  return undefined;
}

/** Another registry's `packages.json` says where each package is described, or describes them itself. */
async function fromRegistry(url: string, name: string, context: RegistryContext): Promise<Metadata[]> {
  const index = url.endsWith(".json") ? url : `${url}/packages.json`;
  const root = await get(index, context);
  if (!root) throw context.host.error(`${index} was not found`, "check `repositories` in composer.json");
  const beside = (path: string): string => URL.parse(path, index)?.href ?? path;
  const template = root.at("metadata-url").text();
  if (template) return fromMetadataUrl(beside(template), name, context);
  const includes = root.at("includes").entries().slice(0, MOST_INCLUDES).map(([path]) => get(beside(path), context));
  return [root, ...await Promise.all(includes)].flatMap((part) => part ? versionsIn(part, name) : []);
}

async function fromMetadataUrl(template: string, name: string, context: RegistryContext): Promise<Metadata[]> {
  const url = template.replace("%package%", name.split("/").map(encodeURIComponent).join("/"));
  const reply = await get(url, context);
  if (reply && !reply.at("packages").exists) {
    throw context.host.error(`${url} sent no list of packages`, "check the registry's address");
  }
  return reply ? versionsIn(reply, name) : [];
}

async function get(url: string, context: RegistryContext): Promise<Data | undefined> {
  return context.http.json(url, { authorization: await authorizationFor(url, context) });
}

/** In a minified list, each entry holds only what differs from the one before it. */
function versionsIn(reply: Data, name: string): Metadata[] {
  const listed = reply.at("packages", name);
  if (!reply.at("minified").exists) return readPackages([...listed.items(), ...listed.entries().map(([, v]) => v)]);
  const fields = new Map<string, Data>();
  return listed.items().flatMap((entry) => {
    for (const [key, value] of entry.entries()) {
      if (value.raw === "__unset") fields.delete(key);
      else fields.set(key, value);
    }
    return readMetadata((key) => fields.get(key)) ?? [];
  });
}
