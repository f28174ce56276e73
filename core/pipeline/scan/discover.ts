import { dirname, join, resolve } from "node:path";
import type { Ecosystem, Files, FolderEntry, Project } from "../../api/mod.ts";
import { slashed } from "../../io/files/paths.ts";
import { ignore } from "../../util/debug.ts";
import { matchesWildcard } from "../../util/text.ts";

/** The folder from which one ecosystem is scanned. */
export interface ProjectPart {
  readonly ecosystem: Ecosystem;
  readonly folder: string;
}

export interface DiscoveryOptions {
  readonly cwd: string;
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
export async function discoverParts(options: DiscoveryOptions): Promise<ProjectPart[]> {
  const folders = ancestors(options.cwd);
  const inCheckout = await firstIndex(folders, (folder) => options.disk.exists(slashed(join(folder, ".git"))));
  const top = folders[inCheckout] === options.home ? -1 : inCheckout;
  const parts = new Map<Ecosystem, string>();
  let highest = top;
  for (const [height, folder] of folders.entries()) {
    if (height > highest && (top >= 0 || parts.size) || height > 0 && folder === options.home) break;
    const entries = await options.disk.list(slashed(folder));
    for (const ecosystem of options.ecosystems) {
      if (parts.has(ecosystem) || !await hasManifest(ecosystem.manifests, slashed(folder), entries, options.disk)) {
        continue;
      }
      // A plugin that fails here usually fails in its scan too, which reports it.
      const up = await Promise.try(() => ecosystem.workspaceRoot?.(options.open(folder))).catch(
        ignore(`finding the ${ecosystem.id} workspace root of ${folder}`),
      );
      const root = resolve(folder, up ?? ".");
      parts.set(ecosystem, root);
      highest = Math.max(highest, folders.indexOf(root));
    }
  }
  return [...parts].map(([ecosystem, folder]) => ({ ecosystem, folder }));
}

async function hasManifest(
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

async function firstIndex<T>(items: readonly T[], test: (item: T) => Promise<boolean>): Promise<number> {
  for (const [index, item] of items.entries()) if (await test(item)) return index;
  return -1;
}

/** The folder and each one above it, nearest first. */
export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}
