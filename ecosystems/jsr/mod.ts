import type { PluginApi } from "../../plugin.ts";

const MANIFESTS = ["jsr.json", "jsr.jsonc", "deno.json", "deno.jsonc"];

/** The JSR registry. The projects that use it are read by the npm plugin, as one file may name packages of both. */
export default function jsr(api: PluginApi): void {
  api.registerEcosystem({
    id: "jsr",
    language: "typescript",
    manifests: [],
    external: { purl: "jsr" },
    tree: {
      manifests: MANIFESTS,
      read: async (manifest, tree) => (await import("./tree.ts")).read(manifest, tree),
    },
    packaging: {
      classify: (path) => MANIFESTS.includes(path) ? "rewritten" : undefined,
      explain: async (file) => (await import("./packaging.ts")).explain(file),
    },
    nameProblem,
    normalizeName: (name) => name.toLowerCase(),
    normalizeVersion: (version) => version.replace(/^v(?=\d+\.\d+\.\d)/, ""),
    versions: (host) => host.semver(),
    scan: () => Promise.resolve({ dependencies: [] }),
    installedCopy: async (release, context) => (await import("./installed.ts")).installedCopy(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (_, context) => (await import("./settings.ts")).isPrivate(context),
  });
}

/** Why this cannot be the name of a JSR package, if it cannot. */
function nameProblem(name: string): string | undefined {
  return /^@[a-z\d][a-z\d-]*\/[a-z\d][a-z\d-]*$/.test(name)
    ? undefined
    : "a JSR name is `@scope/name`, in letters, digits and dashes";
}
