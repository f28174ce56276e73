import type { Files, Finding, FolderEntry } from "../../api/mod.ts";
import { cached } from "../../util/concurrency.ts";
import { asStudyError } from "../../util/errors.ts";
import { byText } from "../../util/text.ts";
import { conflictLine, decode } from "../formats/decode.ts";
import { parsers } from "../formats/parsers.ts";
import { glob } from "./glob.ts";
import { folderOf, joinPath, nameOf } from "./paths.ts";

export interface SourceEntry extends FolderEntry {
  readonly isLink?: boolean;
}

/** Where a {@linkcode Files} gets its bytes. Paths arrive in their plain form. */
export interface FileSource {
  exists(path: string): Promise<boolean>;
  list(folder: string): Promise<SourceEntry[]>;
  /** Throws if the file is there but cannot be read. */
  bytes(path: string): Promise<Uint8Array | undefined>;
}

/** Decodes and parses a source's files, each once, and tells `report` of the broken ones. */
export function filesFrom(source: FileSource, report: (finding: Finding) => void = () => {}): Files {
  const results = new Map<string, Promise<unknown>>();

  function read<T>(kind: string, path: string, work: (file: string) => Promise<T>): Promise<T | undefined> {
    const file = joinPath(path);
    const attempt = (): Promise<T | undefined> =>
      work(file).catch((thrown) => {
        const { message, line, hint } = asStudyError(thrown);
        report({ code: "unreadable", file, line, message, fix: hint ?? "mend the file, or restore it from git" });
        return undefined;
      });
    return cached(results, `${kind}:${file}`, attempt) as Promise<T | undefined>;
  }

  async function text(file: string): Promise<string | undefined> {
    const bytes = await source.bytes(file);
    if (!bytes) return undefined;
    const content = decode(bytes);
    const line = conflictLine(content);
    if (line === undefined) return content;
    const message = "holds merge-conflict markers, so it was not read";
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

/** Files held in memory, by their paths. */
export function memoryFiles(contents: ReadonlyMap<string, Uint8Array>): Files {
  const files = new Map([...contents].map(([path, bytes]) => [joinPath(path), bytes]));
  const folders = new Map<string, Map<string, boolean>>();
  for (const file of files.keys()) {
    for (let path = file; path; path = folderOf(path)) {
      cached(folders, folderOf(path), () => new Map()).set(nameOf(path), path !== file);
    }
  }
  return filesFrom({
    exists: (path) => Promise.resolve(files.has(path) || folders.has(path)),
    list: (folder) => Promise.resolve([...folders.get(folder) ?? []].map(([name, isFolder]) => ({ name, isFolder }))),
    bytes: (path) => Promise.resolve(files.get(path)),
  });
}
