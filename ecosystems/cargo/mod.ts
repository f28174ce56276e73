import type { Packaging, PluginApi } from "../../plugin.ts";
import { nameProblem } from "./names.ts";

const packaging: Packaging = {
  classify(path) {
    if (path === "Cargo.toml") return "rewritten";
    return path === ".cargo_vcs_info.json" || path === "Cargo.lock" ? "generated" : undefined;
  },
  sourcePaths: (path) => path === "Cargo.toml.orig" ? ["Cargo.toml"] : [],
};

/** Rust's crates. */
export default function cargo(api: PluginApi): void {
  api.registerEcosystem({
    id: "cargo",
    language: "rust",
    manifests: ["Cargo.toml"],
    external: { purl: "cargo", osv: "crates.io", depsDev: "cargo" },
    tree: {
      manifests: ["Cargo.toml"],
      read: async (manifest, tree, _host, wanted) => (await import("./tree.ts")).read(manifest, tree, wanted),
    },
    packaging,
    nameProblem,
    normalizeVersion: (version) => version.replace(/^[v=](?=\d+\.\d+\.\d)/, ""),
    versionSpellings: (version) => version.includes("+") ? [version.split("+")[0]] : [],
    versions: async (host) => (await import("./versions.ts")).versionScheme(await host.semver()),
    workspaceRoot: async (project) => (await import("./workspace.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./installed.ts")).installedCopy(release, context),
    patches: async (release, context) => (await import("./patches.ts")).patches(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
