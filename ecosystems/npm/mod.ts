import type { Packaging, PluginApi } from "../../plugin.ts";
import { exactVersion, nameProblem } from "./names.ts";

/** The usual folders for build output. `lib` is left out, as many packages keep their source there. */
const BUILD_FOLDER = /^(?:dist|dist-[^/]+|build|out|esm?|es\d+|fesm\d*|esm\d+|cjs|umd|bundles?|prebuilds)\//;
const BUILT_FILE = /\.(?:d\.[cm]?ts|[cm]?[jt]s\.map|css\.map|min\.(?:[cm]?js|css)|js\.flow|tsbuildinfo|node|wasm)$/;

/** How a tarball made by `npm pack` or a similar command differs from the source. */
const packaging: Packaging = {
  classify(path) {
    if (path === "package.json") return "rewritten";
    if (path === "npm-shrinkwrap.json") return "generated";
    return BUILD_FOLDER.test(path) || BUILT_FILE.test(path) ? "built" : undefined;
  },
  sourcePaths: (path) => path === ".npmignore" ? [".gitignore"] : [],
};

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
      read: async (manifest, tree) => (await import("./tree.ts")).read(manifest, tree),
    },
    packaging,
    nameProblem,
    normalizeVersion: (version) => exactVersion(version) ?? version,
    versions: (host) => host.semver(),
    workspaceRoot: async (project) => (await import("./workspace.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) =>
      (await import("./installed/copy.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./installed/copy.ts")).installedCopy(release, context),
    patches: async (release, context) => (await import("./installed/patches.ts")).patches(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
