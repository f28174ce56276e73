import type { Files, Finding, FolderEntry } from "../../api/mod.ts";
import { asStudyError, byText, debug, LIMITS, matchesWildcard, overLimit } from "../../util/mod.ts";
import { conflictLine, decode } from "../formats/decode.ts";
import { parsers } from "../formats/parsers.ts";
import { folderOf, joinPath, nameOf } from "./paths.ts";

export interface SourceEntry extends FolderEntry {
  readonly isLink?: boolean;
}

/** Where a {@linkcode Files} gets its bytes. The paths that it is given are normalized. */
export interface FileSource {
  exists(path: string): Promise<boolean>;
  list(folder: string): Promise<SourceEntry[]>;
  /** Throws if the file is there but cannot be read. */
  bytes(path: string): Promise<Uint8Array | undefined>;
}

/** Reads and parses a source's files, each once. A broken file reads as `undefined`, and is passed to `report`. */
export function filesFrom(source: FileSource, report: (finding: Finding) => void = () => {}): Files {
  const results = new Map<string, Promise<unknown>>();

  function read<T>(kind: string, path: string, work: (file: string) => Promise<T>): Promise<T | undefined> {
    const file = joinPath(path);
    const attempt = (): Promise<T | undefined> =>
      work(file).catch((thrown) => {
        debug(`reading ${file}`, thrown);
        const { message, line, hint } = asStudyError(thrown);
        report({ code: "unreadable", file, line, message, fix: hint ?? "fix the file, or restore it from git" });
        return undefined;
      });
    return results.getOrInsertComputed(`${kind}:${file}`, attempt) as Promise<T | undefined>;
  }

  async function text(file: string): Promise<string | undefined> {
    const bytes = await source.bytes(file);
    if (!bytes) return undefined;
    const content = decode(bytes);
    const line = conflictLine(content);
    if (line === undefined) return content;
    const message = "contains merge-conflict markers, so it was not read";
    report({ code: "conflict", file, line, message, fix: "resolve the conflict" });
    return undefined;
  }

  function parsed<T>(kind: string, parse: (text: string) => Promise<T>): (path: string) => Promise<T | undefined> {
    return (path) =>
      read(kind, path, async (file) => {
        const content = await text(file);
        return content === undefined ? undefined : parse(content);
      });
  }

  return {
    exists: (path) => source.exists(joinPath(path)),
    list: async (folder) =>
      (await source.list(joinPath(folder)))
        .map(({ name, isFolder }) => ({ name, isFolder }))
        .sort((a, b) => byText(a.name, b.name)),
    glob: async (patterns, folder = "") =>
      await read(`glob ${JSON.stringify(patterns)}`, folder, (top) => glob(source, patterns, top)) ?? [],
    bytes: (path) => read("bytes", path, (file) => source.bytes(file)),
    text: (path) => read("text", path, text),
    json: parsed("json", parsers.json),
    toml: parsed("toml", parsers.toml),
    yaml: parsed("yaml", parsers.yaml),
    xml: parsed("xml", parsers.xml),
  };
}

/** In-memory files, by path. */
export function memoryFiles(contents: ReadonlyMap<string, Uint8Array>): Files {
  const files = new Map([...contents].map(([path, bytes]) => [joinPath(path), bytes]));
  const folders = new Map<string, Map<string, boolean>>();
  for (const file of files.keys()) {
    for (let path = file; path; path = folderOf(path)) {
      folders.getOrInsertComputed(folderOf(path), () => new Map()).set(nameOf(path), path !== file);
    }
  }
  return filesFrom({
    exists: (path) => Promise.resolve(files.has(path) || folders.has(path)),
    list: (folder) => Promise.resolve([...folders.get(folder) ?? []].map(([name, isFolder]) => ({ name, isFolder }))),
    bytes: (path) => Promise.resolve(files.get(path)),
  });
}

/** Expands globs over any file source, such as a git tree. It lists only the folders that a pattern can match. */
async function glob(source: FileSource, patterns: readonly string[], top: string): Promise<string[]> {
  const listings = new Map<string, Promise<SourceEntry[]>>();

  async function listChildren(folders: string[], isWanted: (entry: SourceEntry) => boolean): Promise<string[]> {
    const children = await Promise.all(folders.map(async (folder) => {
      if (listings.size > LIMITS.globFolders) throw overLimit("a pattern's reach", LIMITS.globFolders, "folders");
      const entries = await listings.getOrInsertComputed(folder, () => source.list(folder));
      return entries.filter(isWanted).map(({ name }) => joinPath(folder, name));
    }));
    return children.flat();
  }

  /** The folders and all their subfolders. Symlinks are not followed, as they can loop. */
  async function withSubfolders(tops: string[]): Promise<string[]> {
    const all = new Set<string>();
    for (let level = tops; level.length;) {
      for (const folder of level) all.add(folder);
      const below = await listChildren(level, (entry) => entry.isFolder && !entry.isLink && !isSkipped(entry.name));
      level = below.filter((folder) => !all.has(folder));
    }
    return [...all];
  }

  async function expand(pattern: string): Promise<string[]> {
    const parts = joinPath(pattern).split("/");
    if (parts.at(-1) === "**") parts.push("*");
    let paths = [pattern.startsWith("/") ? "/" : top];
    for (const [index, part] of parts.entries()) {
      const isLast = index === parts.length - 1;
      if (part === "**") paths = await withSubfolders(paths);
      else if (!/[*?[{(]/.test(part)) paths = paths.map((path) => joinPath(path, part));
      else {
        const matches = await loadMatcher(part);
        const isWanted = ({ name, isFolder }: SourceEntry): boolean =>
          isFolder !== isLast && (part.startsWith(".") || !isSkipped(name)) && matches(name);
        paths = await listChildren(paths, isWanted);
      }
    }
    const present = await Promise.all(paths.map((path) => source.exists(path)));
    return paths.filter((_, index) => present[index]);
  }

  const expandAll = async (some: readonly string[]): Promise<string[]> => (await Promise.all(some.map(expand))).flat();
  const found = await expandAll(patterns.filter((pattern) => !pattern.startsWith("!")));
  const excluded = new Set(await expandAll(patterns.filter((p) => p.startsWith("!")).map((p) => p.slice(1))));
  return [...new Set(found)].filter((path) => !excluded.has(path)).sort(byText);
}

function isSkipped(name: string): boolean {
  return name.startsWith(".") || name === "node_modules";
}

async function loadMatcher(part: string): Promise<(name: string) => boolean> {
  if (!/[[{(]/.test(part)) return (name) => matchesWildcard(part, name);
  // @ts-types="@types/picomatch"
  const { default: picomatch } = await import("picomatch");
  return picomatch(part, { dot: true, maxLength: 200 });
}
