import { posix } from "node:path";
import { GAP, parentPaths } from "../../../kit.ts";
import type { Declaration, Files } from "../../../plugin.ts";
import type { Coordinates } from "../coordinates.ts";
import { type Build, readBuild, SETTINGS_FILES } from "./model/build.ts";
import { joinPath } from "./model/file.ts";
import type { GradleProject } from "./model/project.ts";
import { type DslCall, lastSetting } from "./model/section.ts";
import { knownText, toText } from "./script/values.ts";
import { findSettingsFolder } from "./workspace.ts";

const PUBLISHING =
  /^(?:publishing|publications|publish|uploadArchives|install|mavenPublishing|PublishingExtension|MavenPublishBaseExtension)$/;
/** A POM's parts that have coordinates of their own. */
const OTHER_COORDINATES = new Set(["dependencies", "dependency", "parent", "relocation"]);
/** The suffixes of Kotlin Multiplatform's artifacts, one for each target. */
const KOTLIN_TARGET = /^-(?:jvm|js|android|desktop|metadata|wasm|ios|macos|tvos|watchos|linux|mingw)[\w-]*$/;

/** What the project with this build file publishes; nothing if the script is not a project's build file. */
export async function readGradleProject(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  if (SETTINGS_FILES.includes(posix.basename(manifest))) return [];
  const own = joinPath(posix.dirname(manifest));
  const settings = await findSettingsFolder(tree, ["", ...parentPaths(own)].map((up) => joinPath(own, up)));
  const isDefaultName = /^build\.gradle(?:\.kts)?$/.test(posix.basename(manifest));
  const select = (build: Build): GradleProject[] => projectsForManifest(manifest, build).flatMap(withAncestors);
  // A build file that no settings include is a build of its own.
  for (const folder of new Set([settings ?? [], isDefaultName ? own : []].flat())) {
    const read = async (skipsLogic: boolean): Promise<GradleProject[]> =>
      projectsForManifest(manifest, await readBuild(tree, { folder, skipsLogic, hasUnknownOptions: true, select }));
    const projects = await read(true);
    if (projects.length === 0) continue;
    const quick = bestDeclarations(projects, wanted);
    // Build logic can be many files to fetch, so it is read only if the scripts alone do not give the version.
    const hasVersion = quick.some(({ name, version }) => name === wanted && version);
    return hasVersion ? quick : bestDeclarations(await read(false), wanted);
  }
  return [];
}

/** What the projects declare, without duplicates; only the wanted package, if it is among them. */
function bestDeclarations(projects: readonly GradleProject[], wanted: string): Declaration[] {
  const found = projects.flatMap((project, index) =>
    toDeclarations(project, wanted).map((each) => index === 0 ? each : { ...each, directory: project.folder })
  );
  const exact = found.filter(({ name }) => name === wanted);
  return [...new Map((exact.length > 0 ? exact : found).map((each) => [JSON.stringify(each), each])).values()];
}

/** The project with this build file. The root's build file also stands for the projects that have none. */
function projectsForManifest(manifest: string, { root, files }: Build): GradleProject[] {
  const project = root.allProjects().find(({ buildFiles }) => buildFiles.includes(manifest));
  if (project !== root) return project ? [project] : [];
  // A project that only groups others, as `a` does in `include ":a:b"`, publishes nothing, whatever it inherits.
  return root.allProjects().filter((member) =>
    member === root ||
    member.allProjects().length === 1 &&
      member.buildFiles.map((file) => files.exists(file)).every((exists) => exists === false)
  );
}

function toDeclarations(project: GradleProject, wanted: string): Declaration[] {
  const wantedArtifact = wanted.slice(wanted.indexOf(":") + 1);
  return findPublications(project).flatMap(({ group, artifact: base, version }) => {
    const artifact = isVariantOf(wantedArtifact, base, project) ? wantedArtifact : base;
    const name = knownText(`${group || GAP}:${artifact}`);
    // The root's script may publish another project of the build, and a root may share its name with one.
    const owner = project.parent ? undefined : project.allProjects().slice(1).find((each) => each.name === artifact);
    // With its group unknown, the artifact shows where the package is, and confirms no version.
    if (!name && artifact === wantedArtifact) return owner ? [] : { name: wanted, version: undefined };
    const fixed = version === "unspecified" ? undefined : knownText(version) || undefined;
    return { name, version: fixed, ...owner && { directory: owner.folder } };
  });
}

/** The project and those above it, root first. */
function withAncestors(project: GradleProject | undefined): GradleProject[] {
  return project ? [...withAncestors(project.parent), project] : [];
}

/** What a project publishes, from its publishing blocks, the conventional properties, or its name. Parts may be unknown. */
function findPublications(project: GradleProject): Coordinates[] {
  const property = (name: string): string | undefined => {
    const value = project.property(name);
    return value === undefined ? undefined : toText(value);
  };
  // The capitalised names are the convention of the common publishing plugins and scripts for Android and Kotlin.
  const groups = [...new Set([property("GROUP") ?? [], property("group") ?? []].flat())];
  const versions = new Set([property("VERSION_NAME") ?? [], property("version") ?? []].flat());
  const version = versions.size === 1 ? [...versions][0] : GAP;
  const names = [property("POM_ARTIFACT_ID") ?? [project.name, project.archivesName()]].flat();
  const calls = project.calls.filter(({ path }) =>
    PUBLISHING.test(path[0] ?? "") && !path.some((name) => OTHER_COORDINATES.has(name))
  );
  const blocks = Map.groupBy(calls, ({ path }) => path.join(" "));
  const stated = [...blocks.values()].map(statedCoordinates).filter((parts) => parts.some(Boolean));
  return (stated.length > 0 ? stated : [[]]).flatMap(([ownGroup, artifact, ownVersion]) =>
    (ownGroup ? [ownGroup] : groups.length > 0 ? groups : [GAP]).flatMap((group) =>
      (artifact ? [artifact] : names).map((name) => ({ group, artifact: name, version: ownVersion ?? version }))
    )
  );
}

/** The group, artifact and version that one block sets. */
function statedCoordinates(calls: readonly DslCall[]): (string | undefined)[] {
  const call = calls.findLast(({ name }) => name === "coordinates");
  return ["groupId", "artifactId", "version"].map((part, index) => {
    const given = call?.named.get(part) ?? call?.args[index];
    return given ? toText(given) : lastSetting(calls, part);
  });
}

/** Whether `wanted` is this artifact's variant for a Kotlin target or a Scala version. */
function isVariantOf(wanted: string, artifact: string, { plugins, calls }: GradleProject): boolean {
  if (!wanted.startsWith(artifact)) return false;
  const suffix = wanted.slice(artifact.length);
  const isMultiplatform = [...plugins.ids].some((id) => id.endsWith("multiplatform")) ||
    calls.some(({ path }) => path.includes("commonMain"));
  return (isMultiplatform && KOTLIN_TARGET.test(suffix)) ||
    (plugins.ids.has("scala") && /^_[23](?:\.\d+)?$/.test(suffix));
}
