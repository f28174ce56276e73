import { posix } from "node:path";
import type { Files, Project } from "../../../plugin.ts";
import { readBuild, SETTINGS_FILES } from "./model/build.ts";
import { joinPath } from "./model/file.ts";

/** The first of these folders that has a settings file. Gradle looks no further than that one. */
export async function settingsFolder(files: Files, folders: readonly string[]): Promise<string | undefined> {
  const found = await Promise.all(
    folders.map((folder) => Promise.all(SETTINGS_FILES.map((name) => files.exists(joinPath(folder, name))))),
  );
  return folders[found.findIndex((answers) => answers.includes(true))];
}

/** The folder of the settings that include this project, as a path such as `../..`. */
export async function gradleRoot(project: Project): Promise<string | undefined> {
  const here = project.folder.replaceAll("\\", "/");
  const depth = here.split("/").filter(Boolean).length;
  const folder = await settingsFolder(
    project,
    Array.from({ length: depth + 1 }, (_, up) => joinPath("../".repeat(up))),
  );
  if (!folder) return undefined;
  const build = await readBuild(project, { folder, select: () => [] });
  return build.root.family().some((member) => posix.join(here, member.folder) === posix.join(here))
    ? folder
    : undefined;
}
