import type { Package, RegistryContext, ReleaseTags } from "../../plugin.ts";
import { locationByPath } from "./hosts.ts";
import { tagPrefix } from "./refs.ts";
import { locationByHost } from "./vanity.ts";
import { fitsPath, isVersion, publishedVersion } from "./versions.ts";

/** The module's tags in the repository that its path leads to, as Go reads them with no proxy. */
export async function releaseTags({ name }: Package, context: RegistryContext): Promise<ReleaseTags | undefined> {
  const location = locationByPath(name) ?? await locationByHost(name, context);
  if (!location) return undefined;
  const folder = tagPrefix(location.directory, name);
  const prefix = folder && `${folder}/`;
  return {
    repository: location.repository,
    versionOf(tag) {
      const version = tag.startsWith(prefix) ? tag.slice(prefix.length) : "";
      // A major version that the path lacks may be another module's, which only its go.mod could tell.
      return isVersion(version) && fitsPath(name, version) && publishedVersion(name, version) === version
        ? version
        : undefined;
    },
  };
}
