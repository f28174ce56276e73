import type { PluginApi } from "../../mod.ts";
import { exactVersion, nameProblem } from "./names.ts";
import { packaging } from "./packaging.ts";

/** JavaScript projects of npm, pnpm, Yarn, Bun and Deno, and npm's registry. */
export default function npm(api: PluginApi): void {
  api.registerEcosystem({
    id: "npm",
    language: "typescript",
    isDefault: true,
    manifests: ["package.json", "deno.json", "deno.jsonc", "pnpm-workspace.yaml"],
    external: { purl: "npm", osv: "npm", depsDev: "npm" },
    tree: {
      manifests: ["package.json"],
      read: async (manifest, tree) => (await import("./tree.ts")).readTree(manifest, tree),
    },
    packaging,
    nameProblem,
    normalizeVersion: (version) => exactVersion(version) ?? version,
    versions: (host) => host.semver(),
    workspaceRoot: async (project) => (await import("./workspace.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
