import type { Origin, RegistryContext, Release } from "../../mod.ts";
import { locationByPath } from "./hosts.ts";
import { originInInfo } from "./origin.ts";
import { askProxies, versionInUrl } from "./proxy.ts";
import { locationByHost } from "./vanity.ts";
import { publishedVersion } from "./versions.ts";

/** The proxy's record of the release, else what the module's path says, else what its host says. */
export async function locate({ name, version }: Release, context: RegistryContext): Promise<Origin | undefined> {
  // Any one of the three is enough, so a failure matters only if none answers.
  const failures: unknown[] = [];
  const note = (error: unknown): undefined => void failures.push(error);

  const file = `@v/${versionInUrl(publishedVersion(name, version))}.info`;
  const info = await askProxies(name, context, (base) => context.http.json(`${base}/${file}`, { netrc: true }))
    .catch(note);
  const recorded = originInInfo(name, info, context.host);
  if (recorded) return recorded;

  const location = locationByPath(name) ?? await locationByHost(name, context).catch(note);
  const repository = location && context.host.repository(location.repository)?.url;
  if (repository) return { repository, directory: location.directory };
  if (!info && failures.length > 0) throw failures[0];
  return info && {};
}
