import type { Packaging, PluginApi } from "../../plugin.ts";
import { GRADLE_FILES, nameProblem, tagNames, versionSpellings } from "./names.ts";

const EMBEDDED_POM = /^META-INF\/maven\/.+\/pom\.xml$/;
const GENERATED =
  /^META-INF\/(?:MANIFEST\.MF|INDEX\.LIST|DEPENDENCIES|(?:LICEN[CS]E|NOTICE)[^/]*|[^/]+\.(?:SF|RSA|DSA|EC)|maven\/.+\.(?:properties|xml))$/;
const SOURCE_KINDS = ["java", "kotlin", "scala", "groovy", "resources"];

/** A sources jar merges the source folders into one. Kotlin Multiplatform's has a folder for each source set. */
const packaging: Packaging = {
  classify(path) {
    if (EMBEDDED_POM.test(path)) return "rewritten";
    if (GENERATED.test(path)) return "generated";
    return path.endsWith(".class") ? "built" : undefined;
  },
  sourcePaths(path) {
    if (EMBEDDED_POM.test(path)) return ["pom.xml"];
    const [, set, inSet] = /^(main|\w+Main)\/(.+)/.exec(path) ?? [];
    return [
      ...SOURCE_KINDS.map((kind) => `src/main/${kind}/${path}`),
      ...set ? SOURCE_KINDS.map((kind) => `src/${set}/${kind}/${inSet}`) : [],
      ...["src", "src/java", "src/main", "java"].map((folder) => `${folder}/${path}`),
    ];
  },
  generatesSources: true,
};

/** Maven repositories, for projects built with Maven or Gradle. */
export default function maven(api: PluginApi): void {
  api.registerEcosystem({
    id: "maven",
    language: "java",
    manifests: ["pom.xml", ...GRADLE_FILES],
    external: { purl: "maven", purlSeparator: ":", osv: "Maven", depsDev: "maven" },
    tree: {
      manifests: ["pom.xml", "build.gradle", "build.gradle.kts", "*.gradle.kts", "*.gradle"],
      read: async (manifest, tree, _host, wanted) => (await import("./tree.ts")).read(manifest, tree, wanted),
    },
    packaging,
    nameProblem,
    tagNames,
    versionSpellings,
    versions: async () => (await import("./versions.ts")).mavenVersions,
    workspaceRoot: async (project) => (await import("./scan.ts")).findWorkspaceRoot(project),
    scan: async (project) => (await import("./scan.ts")).scan(project),
    locateInstalled: async (release, context) => (await import("./installed.ts")).locateInstalled(release, context),
    installedCopy: async (release, context) => (await import("./installed.ts")).installedCopy(release, context),
    locate: async (release, context) => (await import("./registry.ts")).locate(release, context),
    archive: async (release, context) => (await import("./registry.ts")).archive(release, context),
    releases: async (pkg, context) => (await import("./registry.ts")).releases(pkg, context),
    isPrivate: async (pkg, context) => (await import("./settings.ts")).isPrivate(pkg, context),
  });
}
