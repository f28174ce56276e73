import { posix } from "node:path";
import { parentPaths } from "../../kit.ts";
import type { Data, Files, Project } from "../../plugin.ts";

/** A parsed manifest. */
interface Manifest {
  readonly file: string;
  readonly data: Data;
}

/** A folder of the workspace, with its package.json and its deno.json. */
export interface Member {
  readonly folder: string;
  readonly node?: Manifest;
  readonly deno?: Manifest;
}

/** A workspace's root folder and its settings. */
export interface Workspace {
  readonly root: Member;
  /** pnpm-workspace.yaml. */
  readonly pnpm?: Data;
  /** .yarnrc.yml. */
  readonly yarn?: Data;
}

const MANIFESTS = ["package.json", "deno.json", "deno.jsonc"];

/** Reads the manifests in one folder. */
export async function readMember(files: Files, folder: string): Promise<Member> {
  const [node, json, jsonc] = await Promise.all(MANIFESTS.map(async (name) => {
    const file = posix.join(folder, name);
    const data = await files.json(file);
    return data && { file, data };
  }));
  return { folder, node, deno: json ?? jsonc };
}

/** Reads the files at the root of a workspace. */
export async function readWorkspace(files: Files, folder = ""): Promise<Workspace> {
  const [root, pnpm, yarn] = await Promise.all([
    readMember(files, folder),
    files.yaml(posix.join(folder, "pnpm-workspace.yaml")),
    files.yaml(posix.join(folder, ".yarnrc.yml")),
  ]);
  return { root, pnpm: pnpm?.[0], yarn: yarn?.[0] };
}

/** Reads the root and its declared members. */
export async function readMembers(files: Files, workspace: Workspace): Promise<Member[]> {
  const members = new Map([["", workspace.root]]);
  let folders = await findMemberFolders(files, workspace);
  while (folders.length > 0) {
    const added = await Promise.all(
      [...new Set(folders)].filter((folder) => !members.has(folder)).map((folder) => readMember(files, folder)),
    );
    for (const member of added) members.set(member.folder, member);
    const parents = added.filter(({ node }) => node?.data.at("workspaces").exists);
    if (parents.length === 0 || !await allowsNesting(files, workspace)) break;
    folders = (await Promise.all(parents.map((root) => findMemberFolders(files, { root })))).flat();
  }
  return [...members.values()];
}

/** Finds the nearest workspace above that includes the project. Yarn's workspaces nest, so there it is the outermost. */
export async function workspaceRoot(project: Project): Promise<string | undefined> {
  if (await project.exists("pnpm-workspace.yaml")) return undefined;
  let root: string | undefined;
  for (const up of parentPaths(project.folder)) {
    const workspace = await readWorkspace(project, up);
    if (root && !await allowsNesting(project, workspace)) continue;
    const member = posix.resolve(project.folder, root ?? ".");
    const folders = await findMemberFolders(project, workspace);
    if (folders.some((folder) => posix.resolve(project.folder, folder) === member)) root = up;
    if (root && (workspace.yarn || workspace.pnpm)) break;
  }
  return root;
}

/** Only Yarn 2 and later let a member have members of its own. */
async function allowsNesting(files: Files, { root, yarn }: Workspace): Promise<boolean> {
  if (!root.node?.data.at("workspaces").exists) return false;
  if (yarn || /^yarn@(?![01]\.)\d/.test(root.node.data.at("packageManager").text() ?? "")) return true;
  return isBerryLock(await files.text(posix.join(root.folder, "yarn.lock")) ?? "");
}

/** Whether a yarn.lock was written by Yarn 2 or later. */
export function isBerryLock(text: string): boolean {
  return /^"?__metadata"?:/m.test(text);
}

async function findMemberFolders(files: Files, { root, pnpm }: Workspace): Promise<string[]> {
  const node = root.node?.data.at("workspaces");
  const deno = root.deno?.data.at("workspace");
  const lists = [
    pnpm?.at("packages").exists ? pnpm.at("packages") : node?.isTable ? node.at("packages") : node,
    deno?.isTable ? deno.at("members") : deno,
    root.deno?.data.at("workspaces"),
  ];
  const found = await Promise.all(lists.map((list) => {
    const patterns = list?.strings().flatMap(manifestPatterns) ?? [];
    return patterns.length > 0 ? files.glob(patterns, root.folder) : [];
  }));
  return [...new Set(found.flat().map((file) => posix.dirname(file).replace(/^\.$/, "")))];
}

function manifestPatterns(pattern: string): string[] {
  const negation = pattern.startsWith("!") ? "!" : "";
  const folder = pattern.slice(negation.length).trim().replaceAll("\\", "/").replace(/^\//, "");
  return MANIFESTS.map((name) => negation + posix.join(folder, name));
}
