import type { GradleProject } from "./model/project.ts";
import { type Fact, settingOf } from "./model/section.ts";
import { textOf, UNKNOWN } from "./script/values.ts";

/** Coordinates that a project may be published under. Each part may be, or hold, something unknown. */
interface Publication {
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
}

const PUBLISHING =
  /^(?:publishing|publications|publish|uploadArchives|install|mavenPublishing|PublishingExtension|MavenPublishBaseExtension)$/;
/** A POM's parts that have coordinates of their own. */
const OTHER_COORDINATES = new Set(["dependencies", "dependency", "parent", "relocation"]);
/** The suffixes of Kotlin Multiplatform's artifacts, one for each target. */
const KOTLIN_TARGET = /^-(?:jvm|js|android|desktop|metadata|wasm|ios|macos|tvos|watchos|linux|mingw)[\w-]*$/;

/** What a project publishes, by its publishing blocks, the usual properties, or its own name. */
export function publicationsOf(project: GradleProject): Publication[] {
  const property = (name: string): string | undefined => {
    const value = project.property(name);
    return value === undefined ? undefined : textOf(value);
  };
  // The capitalised names are the convention of the common publishing plugins and scripts for Android and Kotlin.
  const groups = [...new Set([property("GROUP") ?? [], property("group") ?? []].flat())];
  const versions = new Set([property("VERSION_NAME") ?? [], property("version") ?? []].flat());
  const version = versions.size === 1 ? [...versions][0] : UNKNOWN;
  const names = [property("POM_ARTIFACT_ID") ?? [project.name, project.archivesName()]].flat();
  const facts = project.facts.filter(({ path }) =>
    PUBLISHING.test(path[0] ?? "") && !path.some((name) => OTHER_COORDINATES.has(name))
  );
  const stated = [...Map.groupBy(facts, ({ path }) => path.join(" ")).values()].map(statedIn).filter((parts) =>
    parts.some(Boolean)
  );
  return (stated.length > 0 ? stated : [[]]).flatMap(([ownGroup, artifact, ownVersion]) =>
    (ownGroup ? [ownGroup] : groups.length > 0 ? groups : [UNKNOWN]).flatMap((group) =>
      (artifact ? [artifact] : names).map((name) => ({ group, artifact: name, version: ownVersion ?? version }))
    )
  );
}

/** The group, artifact and version that one block sets. */
function statedIn(facts: readonly Fact[]): (string | undefined)[] {
  const call = facts.findLast(({ name }) => name === "coordinates");
  return ["groupId", "artifactId", "version"].map((part, index) => {
    const given = call?.named.get(part) ?? call?.args[index];
    return given ? textOf(given) : settingOf(facts, part);
  });
}

/** Whether a publication of this artifact also makes `wanted`, as for each Kotlin target or Scala version. */
export function isVariantOf(wanted: string, artifact: string, { plugins, facts }: GradleProject): boolean {
  if (!wanted.startsWith(artifact)) return false;
  const suffix = wanted.slice(artifact.length);
  const isMultiplatform = [...plugins.ids].some((id) => id.endsWith("multiplatform")) ||
    facts.some(({ path }) => path.includes("commonMain"));
  return (isMultiplatform && KOTLIN_TARGET.test(suffix)) ||
    (plugins.ids.has("scala") && /^_[23](?:\.\d+)?$/.test(suffix));
}
