import { posix } from "node:path";
import type { Declaration, Files } from "../../../plugin.ts";
import { type Build, type BuildOptions, readBuild, SETTINGS_FILES } from "./model/build.ts";
import { joinPath } from "./model/file.ts";
import type { GradleProject } from "./model/project.ts";
import { isVariantOf, publicationsOf } from "./publication.ts";
import { knownText, UNKNOWN } from "./script/values.ts";
import { settingsFolder } from "./workspace.ts";

/** What the project of this build file publishes; nothing for a script that is no project's build file. */
export async function readGradleProject(
  manifest: string,
  tree: Files,
  wanted: string,
): Promise<Declaration[]> {
  if (SETTINGS_FILES.includes(posix.basename(manifest))) return [];
  const own = joinPath(posix.dirname(manifest));
  const parts = own.split("/").filter(Boolean);
  const above = Array.from({ length: parts.length + 1 }, (_, up) => parts.slice(0, parts.length - up).join("/"));
  const settings = await settingsFolder(tree, above);
  const isDefaultName = /^build\.gradle(?:\.kts)?$/.test(posix.basename(manifest));
  // A build file that no settings include is a build of its own.
  for (const folder of new Set([settings ?? [], isDefaultName ? own : []].flat())) {
    const read = (skipsLogic: boolean): Promise<Declaration[] | undefined> =>
      declarations(manifest, tree, wanted, { folder, skipsLogic });
    const quick = await read(true);
    if (!quick) continue;
    // The build's own plugins are many files, so they are read only if the scripts leave the question open.
    return quick.some(({ name, version }) => name === wanted && version) ? quick : await read(false) ?? [];
  }
  return [];
}

async function declarations(
  manifest: string,
  tree: Files,
  wanted: string,
  options: BuildOptions,
): Promise<Declaration[] | undefined> {
  const select = (build: Build): GradleProject[] => [...new Set(projectsOf(manifest, build).flatMap(lineage))];
  const projects = projectsOf(manifest, await readBuild(tree, { ...options, hasUnknownOptions: true, select }));
  if (projects.length === 0) return undefined;
  const found = projects.flatMap((project, index) =>
    declarationsOf(project, wanted).map((each) => index === 0 ? each : { ...each, directory: project.folder })
  );
  const exact = found.filter(({ name }) => name === wanted);
  return [...new Map((exact.length > 0 ? exact : found).map((each) => [JSON.stringify(each), each])).values()];
}

/** The project of this build file. The root's also speaks for the projects that have no file of their own. */
function projectsOf(manifest: string, { root, sources }: Build): GradleProject[] {
  const project = root.family().find(({ buildFiles }) => buildFiles.includes(manifest));
  if (project !== root) return project ? [project] : [];
  // One that only holds others, as `a` does for `include ":a:b"`, publishes nothing, whatever it inherits.
  return root.family().filter((member) =>
    member === root ||
    member.family().length === 1 &&
      member.buildFiles.map((file) => sources.exists(file)).every((exists) => exists === false)
  );
}

function declarationsOf(project: GradleProject, wanted: string): Declaration[] {
  const wantedArtifact = wanted.slice(wanted.indexOf(":") + 1);
  return publicationsOf(project).flatMap(({ group, artifact: base, version }) => {
    const artifact = isVariantOf(wantedArtifact, base, project) ? wantedArtifact : base;
    const name = knownText(`${group || UNKNOWN}:${artifact}`);
    if (!name && (knownText(artifact) ?? project.name) !== wantedArtifact) return [];
    return [{ name, version: version === "unspecified" ? undefined : knownText(version) || undefined }];
  });
}

/** The project and those above it, root first. */
function lineage(project: GradleProject | undefined): GradleProject[] {
  return project ? [...lineage(project.parent), project] : [];
}
