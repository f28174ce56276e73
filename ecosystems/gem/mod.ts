import type { Packaging, PluginApi } from "../../plugin.ts";
import { nameProblem, normalizeVersion, versionSpellings } from "./names.ts";

const packaging: Packaging = {
  classify(path) {
    if (path === ".gemtest") return "generated";
    if (/^[^/]+\.gemspec$/.test(path)) return "rewritten";
    return /\.(?:so|bundle|dll|dylib|jar)$|(?:^|\/)extconf\.h$/.test(path) ? "built" : undefined;
  },
};

/** Ruby: Bundler's projects and RubyGems. */
export default function gem(api: PluginApi): void {
  api.registerEcosystem({
    id: "gem",
    language: "ruby",
    manifests: ["Gemfile", "gems.rb", "*.gemspec"],
    external: { purl: "gem", osv: "RubyGems", depsDev: "rubygems" },
    tree: {
      manifests: ["*.gemspec", "Rakefile"],
      read: async (manifest, tree, _host, wanted) => (await import("./tree.ts")).read(manifest, tree, wanted),
    },
    packaging,
    nameProblem,
    normalizeVersion,
    versionSpellings,
    versions: async () => (await import("./versions.ts")).gemVersions,
    workspaceRoot: async (project) => (await import("./workspace.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./copy.ts")).installedCopy(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
