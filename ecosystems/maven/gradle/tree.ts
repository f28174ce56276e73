import { posix } from "node:path";
import type { Declaration, Files, Host } from "../../../mod.ts";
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
  _host: Host,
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
    // The build's own plugins are many files, so they are read only if they could add something.
    return quick.every(({ name, version }) => name && (version || name !== wanted)) && quick.length > 0
      ? quick
      : await read(false) ?? [];
  }
  return [];
}

async function declarations(
  manifest: string,
  tree: Files,
  wanted: string,
  options: BuildOptions,
): Promise<Declaration[] | undefined> {
  const projectIn = ({ root }: Build): GradleProject | undefined =>
    root.family().find(({ buildFiles }) => buildFiles.includes(manifest));
  const build = await readBuild(tree, {
    ...options,
    hasUnknownOptions: true,
    select: (build) => lineage(projectIn(build)),
  });
  const project = projectIn(build);
  if (!project) return undefined;
  const wantedArtifact = wanted.slice(wanted.indexOf(":") + 1);
  const found = publicationsOf(project).flatMap(({ group, artifact: base, version }): Declaration[] => {
    const artifact = isVariantOf(wantedArtifact, base, project) ? wantedArtifact : base;
    const name = knownText(`${group || UNKNOWN}:${artifact}`);
    if (!name && artifact !== wantedArtifact && !(artifact.includes(UNKNOWN) && wanted.startsWith(`${group}:`))) {
      return [];
    }
    return [{ name, version: version === "unspecified" ? undefined : knownText(version) || undefined }];
  });
  const exact = found.filter(({ name }) => name === wanted);
  return [
    ...new Map((exact.length > 0 ? exact : found).map((each) => [`${each.name} ${each.version}`, each])).values(),
  ];
}

/** The project and those above it, root first. */
function lineage(project: GradleProject | undefined): GradleProject[] {
  return project ? [...lineage(project.parent), project] : [];
}
