import { parentPaths, relativePath } from "../../../kit.ts";
import type { Files, Project } from "../../../plugin.ts";
import { readBuild, SETTINGS_FILES } from "./model/build.ts";
import { joinPath } from "./model/file.ts";

/** The first of these folders that has a settings file. Gradle looks no further than that one. */
export async function findSettingsFolder(files: Files, folders: readonly string[]): Promise<string | undefined> {
  const found = await Promise.all(
    folders.map((folder) => Promise.all(SETTINGS_FILES.map((name) => files.exists(joinPath(folder, name))))),
  );
  return folders[found.findIndex((answers) => answers.includes(true))];
}

/** The folder of the settings that include this project, as a path such as `../..`. */
export async function findGradleRoot(project: Project): Promise<string | undefined> {
  const folder = await findSettingsFolder(project, ["", ...parentPaths(project.folder)]);
  if (!folder) return undefined;
  const build = await readBuild(project, { folder, select: () => [] });
  const isIncluded = build.root.allProjects().some((member) => relativePath(project.folder, member.folder) === "");
  return isIncluded ? folder : undefined;
}
