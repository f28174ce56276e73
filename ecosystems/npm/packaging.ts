import type { Packaging } from "../../mod.ts";

/** `lib` is left out, as it holds the source of many packages. */
const BUILD_FOLDER = /^(?:dist|dist-[^/]+|build|out|esm?|es\d+|fesm\d*|esm\d+|cjs|umd|bundles?|prebuilds)\//;
const BUILT_FILE = /\.(?:d\.[cm]?ts|[cm]?[jt]s\.map|css\.map|min\.(?:[cm]?js|css)|js\.flow|tsbuildinfo|node|wasm)$/;
const SHARED_DOCUMENT = /^(?:licen[cs]e|readme|notice|changelog)[^/]*$/i;

/** What `npm pack` and its kin do to a package's source. */
export const packaging: Packaging = {
  classify(path) {
    if (path === "package.json") return "rewritten";
    if (path === "npm-shrinkwrap.json") return "generated";
    return BUILD_FOLDER.test(path) || BUILT_FILE.test(path) ? "built" : undefined;
  },
  sourcePaths(path) {
    if (path === ".npmignore") return [".gitignore"];
    // Monorepos copy these from their root into each package.
    return SHARED_DOCUMENT.test(path) ? [`../${path}`, `../../${path}`, `../../../${path}`] : [];
  },
};
