import { posix } from "node:path";
import { absolutePath, parentPaths, relativePath } from "../../kit.ts";
import type { Data, Files, Project } from "../../plugin.ts";
import { dependencyEntries, type Entry, packageTable } from "./manifest.ts";

/** One package of the workspace. */
export interface Member {
  /** Its manifest, relative to the project. */
  readonly file: string;
  readonly name: string | undefined;
  readonly version: string | undefined;
  readonly entries: readonly Entry[];
}

/** A root manifest and its members. */
export interface Workspace {
  readonly root: Data;
  readonly members: readonly Member[];
  /** The members' absolute folders, including those whose manifest cannot be read. */
  readonly folders: ReadonlySet<string>;
  /** The folders that `members` lists by name but that have no manifest. */
  readonly missing: readonly string[];
}

type Folder = Files & Pick<Project, "folder">;

/** The folder of the workspace that has this package as a member. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  const own = await project.toml("Cargo.toml");
  if (own?.at("workspace").exists) return undefined;
  const named = own && packageTable(own).at("workspace").text();
  for (const folder of named ? [relativePath(project.folder, named)] : parentPaths(project.folder)) {
    if (!(await project.toml(posix.join(folder, "Cargo.toml")))?.at("workspace").exists) continue;
    if ((await readWorkspace(project, folder))?.folders.has(project.folder)) return folder;
  }
  return undefined;
}

/** Reads the root package, the listed members, and the path dependencies under the root, which are members too. */
export async function readWorkspace(project: Folder, folder = ""): Promise<Workspace | undefined> {
  const rootFile = posix.join(folder, "Cargo.toml");
  const root = await project.toml(rootFile);
  if (!root) return undefined;
  const table = root.at("workspace");
  const inWorkspace = (path: string): string => absolutePath(project.folder, folder, path.replaceAll("\\", "/"));
  const [patterns, named] = [true, false].map((isGlob) =>
    table.at("members").strings().filter((member) => /[*?[]/.test(member) === isGlob).map(inWorkspace)
  );
  const excluded = table.at("exclude").strings().map(inWorkspace);
  const isExcluded = (path: string): boolean => isUnderAny(path, excluded) && !isUnderAny(path, named);
  const manifestIn = (path: string): string => posix.join(relativePath(project.folder, path), "Cargo.toml");

  const matched = (await Promise.all(patterns.map((pattern) => expandGlob(project, pattern)))).flat();
  const seen = new Set<string>();
  const members: Member[] = [];
  let next = [inWorkspace(""), ...named, ...matched.filter((path) => !isExcluded(path))];
  while (next.length > 0) {
    const fresh = [...new Set(next)].filter((path) => !seen.has(path));
    for (const path of fresh) seen.add(path);
    const read = await Promise.all(fresh.map((path) => readMember(project, manifestIn(path), table)));
    const found = read.filter((member) => member !== undefined);
    for (const member of found) members.push(member);
    next = found.flatMap((member) => table.exists ? pathDependencies(member, project.folder, folder) : [])
      .filter((path) => isUnderAny(path, [inWorkspace("")]) && !isExcluded(path));
  }
  const present = await Promise.all(named.map((path) => project.exists(manifestIn(path))));
  const missing = named.filter((_, at) => !present[at]).map((path) => relativePath(project.folder, path));
  return { root, members, folders: seen, missing };
}

async function readMember(project: Folder, file: string, workspace: Data): Promise<Member | undefined> {
  const manifest = await project.toml(file);
  if (!manifest) return undefined;
  const table = packageTable(manifest);
  const version = table.at("version").isTable ? workspace.at("package", "version") : table.at("version");
  const entries = dependencyEntries(manifest, workspace.at("dependencies"));
  return { file, name: table.at("name").string(), version: version.string(), entries };
}

/** The absolute folders of a member's path dependencies. `top` is the project's folder. */
function pathDependencies({ file, entries }: Member, top: string, rootFolder: string): string[] {
  return entries.flatMap(({ request, isInherited }) => {
    if (typeof request === "string" || request.path === undefined) return [];
    const base = isInherited ? rootFolder : posix.dirname(file);
    return [absolutePath(top, base, request.path.replaceAll("\\", "/"))];
  });
}

/** The absolute folders that match an absolute pattern and contain a manifest. */
async function expandGlob(project: Folder, pattern: string): Promise<string[]> {
  const parts = relativePath(project.folder, pattern).split("/");
  const firstGlob = Math.max(0, parts.findIndex((part) => /[*?[]/.test(part)));
  const glob = [...parts.slice(firstGlob), "Cargo.toml"].join("/");
  const files = await project.glob([glob], parts.slice(0, firstGlob).join("/"));
  return files.map((file) => absolutePath(project.folder, posix.dirname(file)));
}

function isUnderAny(path: string, folders: readonly string[]): boolean {
  return folders.some((folder) => folder === "/" || `${path}/`.startsWith(`${folder}/`));
}
