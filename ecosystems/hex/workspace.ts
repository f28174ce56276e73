import { posix } from "node:path";
import type { Project } from "../../plugin.ts";
import { type Manifest, readManifest } from "./manifest.ts";

function isUsed({ apps }: Manifest, folder: string): boolean {
  return apps?.includes(posix.basename(folder)) ?? true;
}

/** The project's manifest, then those of its applications if it is an umbrella. */
export async function readWorkspace(project: Project): Promise<Manifest[]> {
  const root = await readManifest(project, "mix.exs");
  const files = root.appsPath === undefined ? [] : await project.glob(["*/mix.exs"], root.appsPath);
  const members = files.filter((file) => isUsed(root, posix.dirname(file)));
  return [root, ...await Promise.all(members.map((file) => readManifest(project, file)))];
}

/** The folder of the umbrella project above, if it includes this application. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  for (const folder of ["..", "../..", "../../.."]) {
    const manifest = await readManifest(project, posix.join(folder, "mix.exs"));
    const apps = manifest.appsPath === undefined ? undefined : posix.resolve(project.folder, folder, manifest.appsPath);
    if (apps === posix.dirname(project.folder) && isUsed(manifest, project.folder)) return folder;
  }
}
