import type { PluginApi } from "@studydeps/cli/plugin";
import { nameProblem, plainVersion } from "./names.ts";

/** The lowest version of the plugin API that this needs. */
export const apiVersion = 3;

/**
 * PHP's packages, as Composer installs them. It imports only the plugin types and the kit, so it runs from any folder.
 */
export default function composer(api: PluginApi): void {
  api.registerEcosystem({
    id: "composer",
    language: "php",
    manifests: ["composer.json"],
    external: { purl: "composer", osv: "Packagist" },
    tree: {
      manifests: ["composer.json"],
      read: async (manifest, tree) => (await import("./tree.ts")).read(manifest, tree),
    },
    nameProblem,
    normalizeName: (name) => name.toLowerCase(),
    normalizeVersion: plainVersion,
    versions: async () => (await import("./versions.ts")).versionScheme,
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
