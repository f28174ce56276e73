import type { PluginApi } from "../../plugin.ts";
import { nameProblem, normalizeVersion, tagNames } from "./names.ts";

/** Go modules, with Go's own rules for tags in place of the general ones. */
export default function go(api: PluginApi): void {
  api.registerEcosystem({
    id: "go",
    language: "golang",
    manifests: ["go.mod", "go.work"],
    external: { purl: "golang", osv: "Go", depsDev: "go" },
    tree: {
      manifests: ["go.mod"],
      read: async (manifest, tree, _host, wanted) => (await import("./tree.ts")).read(manifest, tree, wanted),
    },

    nameProblem,
    normalizeVersion,
    tagNames,
    versionSpellings: (version) => version.endsWith("+incompatible") ? [version.replace("+incompatible", "")] : [],
    versions: async (host) => (await import("./versions.ts")).versionScheme(await host.semver()),
    workspaceRoot: async (project) => (await import("./workspace.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./installed.ts")).installedCopy(release, context),
    patches: async (release, context) => (await import("./patches.ts")).patches(release, context),
    treeChecksum: async (release, context) => (await import("./checksum.ts")).treeChecksum(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    releaseTags: async (pkg, context) => (await import("./refs.ts")).releaseTags(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
  api.registerRefStrategy({
    id: "go-pseudo-version",
    rung: "recorded",
    ecosystems: ["go"],
    propose: async (search) => (await import("./refs.ts")).commitInVersion(search),
  });
  api.registerRefStrategy({
    id: "go-module-tag",
    rung: "named-tag",
    ecosystems: ["go"],
    // A go.mod holds no version, so there is no history to search.
    replaces: ["named-tag", "plain-tag", "history"],
    propose: async (search) => (await import("./refs.ts")).namedByVersion(search),
  });
  api.registerRefStrategy({
    id: "go-inferred-tag",
    rung: "plain-tag",
    ecosystems: ["go"],
    propose: async (search) => (await import("./refs.ts")).tagInOtherRepository(search),
  });
}
