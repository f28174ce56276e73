import type { Packaging, PluginApi } from "../../plugin.ts";
import { nameProblem } from "./names.ts";

const MANIFESTS = ["jsr.json", "jsr.jsonc", "deno.json", "deno.jsonc"];

const packaging: Packaging = {
  classify: (path) => MANIFESTS.includes(path) ? "rewritten" : undefined,
  // Publishing adds the workspace's licence to a member that has none.
  sourcePaths: (path) => /^licen[cs]e[^/]*$/i.test(path) ? [`../${path}`, `../../${path}`] : [],
};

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
    packaging,
    nameProblem,
    normalizeName: (name) => name.toLowerCase(),
    normalizeVersion: (version) => version.replace(/^v(?=\d+\.\d+\.\d)/, ""),
    versions: (host) => host.semver(),
    scan: () => Promise.resolve({ dependencies: [] }),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (_, context) => (await import("./settings.ts")).isPrivate(context),
  });
}
