import { dirname } from "node:path";
import type { Ecosystem, Files, FolderEntry, Project } from "../../api/mod.ts";
import { toNativePath, toPluginPath } from "../../io/mod.ts";
import { ignore, matchesWildcard } from "../../util/mod.ts";

/** The folder from which one ecosystem is scanned. */
export interface ProjectPart {
  readonly ecosystem: Ecosystem;
  readonly folder: string;
}

export interface DiscoveryOptions {
  readonly cwd: string;
  /** With symlinks resolved, as `cwd` is. */
  readonly home: string;
  readonly ecosystems: readonly Ecosystem[];
  /** Files by absolute path. */
  readonly disk: Files;
  /** Opens a folder as a project, for `workspaceRoot`. */
  open(folder: string): Project;
}

/**
 * Finds each ecosystem's nearest manifest at or above the current folder, then that manifest's workspace root. In a git
 * checkout the search goes up to the checkout's top. Elsewhere it ends at the first project, so that an unrelated
 * manifest further up is not read.
 */
export async function discoverParts({ cwd, home, ecosystems, disk, open }: DiscoveryOptions): Promise<ProjectPart[]> {
  const folders = ancestors(cwd);
  const top = await findCheckoutTop(folders, home, disk);
  const parts = new Map<Ecosystem, string>();
  let highest = top;
  for (const [height, folder] of folders.entries()) {
    if (height > highest && (top >= 0 || parts.size) || height > 0 && folder === home) break;
    const entries = await disk.list(toPluginPath(folder));
    for (const ecosystem of ecosystems) {
      if (parts.has(ecosystem) || !await isProject(ecosystem, toPluginPath(folder), entries, disk)) continue;
      // A plugin that fails here usually fails in its scan too, which reports it.
      const up = await Promise.try(() => ecosystem.workspaceRoot?.(open(folder))).catch(
        ignore(`finding the ${ecosystem.id} workspace root of ${folder}`),
      );
      const root = toNativePath(folder, up ?? ".");
      parts.set(ecosystem, root);
      highest = Math.max(highest, folders.indexOf(root));
    }
  }
  return [...parts].map(([ecosystem, folder]) => ({ ecosystem, folder }));
}

/** The index of the nearest folder that is a git checkout's top; -1 if there is none, or if it is the home folder. */
async function findCheckoutTop(folders: readonly string[], home: string, disk: Files): Promise<number> {
  for (const [index, folder] of folders.entries()) {
    if (await disk.exists(toPluginPath(folder, ".git"))) return folder === home ? -1 : index;
  }
  return -1;
}

async function isProject(ecosystem: Ecosystem, folder: string, entries: FolderEntry[], disk: Files): Promise<boolean> {
  for (const [first, inner] of ecosystem.manifests.map((pattern) => pattern.split("/"))) {
    const wantsFolder = inner !== undefined;
    const found = entries.find(({ name, isFolder }) => isFolder === wantsFolder && matchesWildcard(first, name));
    if (found && (!wantsFolder || (await disk.glob([inner], `${folder}/${found.name}`)).length)) return true;
  }
  return false;
}

/** The folder and each one above it, nearest first. */
export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}
