import { posix } from "node:path";
import { parentPaths, relativePath } from "../../kit.ts";
import type { Data, Project } from "../../plugin.ts";

/** How many parent folders are searched for a workspace. Each costs a file read. */
const MAX_DEPTH = 12;

/** The folders of the workspace members that the pyproject.toml in `root` declares. */
export async function findMemberFolders(project: Project, pyproject: Data | undefined, root = ""): Promise<string[]> {
  const workspace = ["uv", "pdm", "rye"].map((tool) => pyproject?.at("tool", tool, "workspace")).find((at) =>
    at?.exists
  );
  const manifestsOf = (key: string): string[] =>
    workspace?.at(key).strings().map((pattern) => posix.join(pattern.replaceAll("\\", "/"), "pyproject.toml")) ?? [];
  const members = manifestsOf("members");
  if (members.length === 0) return [];
  const manifests = await project.glob([...members, ...manifestsOf("exclude").map((pattern) => `!${pattern}`)], root);
  return manifests.map((manifest) => posix.dirname(manifest)).filter((folder) => folder !== (root || "."));
}

/** The nearest folder above whose workspace has this project as a member. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  for (const root of parentPaths(project.folder).slice(0, MAX_DEPTH)) {
    const folders = await findMemberFolders(project, await project.toml(`${root}/pyproject.toml`), root);
    if (folders.some((folder) => relativePath(project.folder, folder) === "")) return root;
  }
  return undefined;
}
