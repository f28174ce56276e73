import { join, resolve } from "node:path";
import type { Ecosystem, Files, FolderEntry, Project } from "../../api/mod.ts";
import { slashed } from "../../io/files/paths.ts";
import { matchesWildcard } from "../../util/text.ts";
import { ancestors } from "./ancestors.ts";

/** The folder from which one ecosystem is scanned. */
export interface ProjectPart {
  readonly ecosystem: Ecosystem;
  readonly folder: string;
}

export interface Surroundings {
  readonly cwd: string;
  readonly home: string;
  readonly ecosystems: readonly Ecosystem[];
  /** Files by absolute path. */
  readonly disk: Files;
  /** A project for `workspaceRoot` to look round from. */
  open(folder: string): Project;
}

/**
 * Each ecosystem's nearest manifest at or above the current folder, raised to its workspace root. In a git checkout the
 * search runs to its top; elsewhere it ends at the first project, so that a stray manifest further up is not read.
 */
export async function discoverParts(around: Surroundings): Promise<ProjectPart[]> {
  const folders = ancestors(around.cwd);
  const inCheckout = await firstIndex(folders, (folder) => around.disk.exists(slashed(join(folder, ".git"))));
  const top = folders[inCheckout] === around.home ? -1 : inCheckout;
  const parts = new Map<Ecosystem, string>();
  let highest = top;
  for (const [height, folder] of folders.entries()) {
    if (height > highest && (top >= 0 || parts.size) || height > 0 && folder === around.home) break;
    const entries = await around.disk.list(slashed(folder));
    for (const ecosystem of around.ecosystems) {
      if (parts.has(ecosystem) || !await holdsManifest(ecosystem.manifests, slashed(folder), entries, around.disk)) {
        continue;
      }
      // A fault here shows again in the scan, which names it.
      const up = await Promise.try(() => ecosystem.workspaceRoot?.(around.open(folder))).catch(() => undefined);
      const root = resolve(folder, up ?? ".");
      parts.set(ecosystem, root);
      highest = Math.max(highest, folders.indexOf(root));
    }
  }
  return [...parts].map(([ecosystem, folder]) => ({ ecosystem, folder }));
}

async function holdsManifest(
  patterns: readonly string[],
  folder: string,
  entries: readonly FolderEntry[],
  disk: Files,
): Promise<boolean> {
  for (const pattern of patterns) {
    const [first, inner] = pattern.split("/");
    const found = entries.find(({ name, isFolder }) =>
      isFolder === (inner !== undefined) && matchesWildcard(first, name)
    );
    if (found && (inner === undefined || (await disk.glob([inner], `${folder}/${found.name}`)).length)) return true;
  }
  return false;
}

async function firstIndex<T>(items: readonly T[], holds: (item: T) => Promise<boolean>): Promise<number> {
  for (const [index, item] of items.entries()) if (await holds(item)) return index;
  return -1;
}
