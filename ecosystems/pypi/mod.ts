import type { Packaging, PluginApi } from "../../plugin.ts";
import { nameProblem, normalizeName, normalizeVersion, withoutBuildLabel } from "./names.ts";

/** Metadata files. Code in a metadata folder is not matched, so that `verify` still reports it. */
const GENERATED = /^PKG-INFO$|\.(egg|dist)-info\/(?!.*\.(py[cdw]?|pth|so|dll|exe|sh)$)/;
const REWRITTEN = /^(setup\.cfg|pyproject\.toml(\.orig)?)$|(^|\/)Cargo\.(toml|lock)$/;
const BUILT =
  /\.(so(\.\d+){0,4}|pyd|dylib|dll|exe|pyc|mo)$|_pb2(_grpc)?\.pyi?$|-nspkg\.pth$|\.(libs|dylibs)\/|^(docs?\/)?_?build\//;

const packaging: Packaging = {
  classify: (path) =>
    GENERATED.test(path) ? "generated" : REWRITTEN.test(path) ? "rewritten" : BUILT.test(path) ? "built" : undefined,
  // A wheel has the import packages at its top, while the repository may keep them in a folder such as `src/`.
  sourcePaths(path) {
    const installed = path.replace(/^[^/]+\.data\/(purelib|platlib|scripts|data)\//, "");
    return ["", "src/", "lib/", "python/", "bin/", "scripts/"].map((top) => top + installed).filter((p) => p !== path);
  },
  explain: async (file) => (await import("./packaging.ts")).explain(file),
};

/** Python packages, from PyPI or any index with the simple API. */
export default function pypi(api: PluginApi): void {
  api.registerEcosystem({
    id: "pypi",
    language: "python",
    manifests: [
      "pyproject.toml",
      "requirements*.txt",
      "requirements*.in",
      "*requirements.txt",
      "*requirements.in",
      "Pipfile",
      "setup.cfg",
      "setup.py",
      "pylock.toml",
      "requirements/*.txt",
      "requirements/*.in",
    ],
    external: { purl: "pypi", osv: "PyPI", depsDev: "pypi" },
    tree: {
      manifests: ["pyproject.toml", "setup.cfg", "setup.py"],
      read: async (manifest, tree, _host, wanted) => (await import("./tree.ts")).read(manifest, tree, wanted),
    },
    packaging,
    normalizeName,
    normalizeVersion,
    nameProblem,
    versionSpellings: (version) => [withoutBuildLabel(version)].filter((plain) => plain !== version),
    versions: async () => (await import("./versions.ts")).pypiVersions,
    workspaceRoot: async (project) => (await import("./workspace.ts")).workspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./installed.ts")).installedCopy(release, context),
    patches: async (release, context) => (await import("./patches.ts")).patches(release, context),
    locate: async (release, context) => (await import("./origin.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
