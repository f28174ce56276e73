import type { Packaging, PluginApi } from "../../plugin.ts";
import { nameProblem } from "./names.ts";

const packaging: Packaging = {
  classify(path) {
    if (/^(?:hex_metadata\.config|checksum-Elixir\.[\w.]+\.exs)$/.test(path)) return "generated";
    if (/^src\/[^/]*\.app\.src$/.test(path)) return "rewritten";
    // Gleam ships the Erlang that it compiles to. It names a nested module `a@b`, and a record's header `a_Record`.
    if (/^(?:src|include)\/[^/]*@[^/]*\.[eh]rl$|^include\/[a-z]\w*_[A-Z][A-Za-z0-9]*\.hrl$/.test(path)) return "built";
    return /^ebin\/|\.(?:beam|so|dll)$/.test(path) ? "built" : undefined;
  },
};

/** Elixir: Mix's projects, and Hex's packages in Elixir, Erlang and Gleam. */
export default function hex(api: PluginApi): void {
  api.registerEcosystem({
    id: "hex",
    language: "elixir",
    manifests: ["mix.exs"],
    external: { purl: "hex", osv: "Hex" },
    tree: {
      manifests: ["mix.exs", "gleam.toml", "*.app.src", "*.app", "Makefile"],
      read: async (manifest, tree, _host, wanted) => (await import("./tree.ts")).read(manifest, tree, wanted),
    },
    packaging,
    nameProblem,
    normalizeVersion: (version) => version.replace(/^v(?=\d)/, ""),
    versions: async () => (await import("./versions.ts")).hexVersions,
    workspaceRoot: async (project) => (await import("./manifest.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./installed.ts")).installedCopy(release, context),
    patches: async (release, context) => (await import("./patches.ts")).patches(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg) => (await import("./settings.ts")).isPrivate(pkg),
  });
}
