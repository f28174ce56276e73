import { lineMatcher, type Pattern } from "./line_matcher.ts";
import { type FileFilter, listSource } from "./list.ts";
import type { SourceFolders } from "./package_source.ts";
import { readContent } from "./read.ts";

/** A place in a search: a file's position among those chosen, from 0, and a line in it, from 1. */
interface Position {
  readonly file: number;
  readonly line: number;
}

export interface SearchQuery extends Pattern, FileFilter {
  readonly limit: number;
  readonly from?: Position;
}

export interface LineMatch extends Position {
  readonly path: string;
  /** Where the match starts, from 1. */
  readonly column: number;
  readonly text: string;
}

interface SearchResult {
  readonly matches: readonly LineMatch[];
  /** How many files were chosen. */
  readonly files: number;
  /** The files that are too large or cannot be opened. Binary files and links are passed over without a word. */
  readonly unread: readonly string[];
  /** Where to go on, if the limit or the time ran out. */
  readonly next?: Position;
}

const SEARCH_MS = 15_000;

/** The lines of a package's source that match, in the order of their paths. */
export async function searchSource(
  source: SourceFolders,
  query: SearchQuery,
  signal: AbortSignal,
): Promise<SearchResult> {
  const { limit, from = { file: 0, line: 1 } } = query;
  const find = lineMatcher(query);
  const files = await listSource(source, query, signal);
  const deadline = Date.now() + SEARCH_MS;
  const matches: LineMatch[] = [], unread: string[] = [];
  const upTo = (next?: Position): SearchResult => ({ matches, files: files.length, unread, next });

  for (let file = from.file; file < files.length; file++) {
    signal.throwIfAborted();
    if (Date.now() > deadline) return upTo({ file, line: 1 });
    const { path, absolute } = files[file];
    const content = await readContent(absolute).catch(() => undefined);
    if (!content || content.kind === "huge") unread.push(path);
    if (content?.kind !== "text") continue;
    const start = file === from.file ? from.line - 1 : 0;
    for (const { index, column } of find(content.lines, start, limit - matches.length + 1)) {
      if (matches.length === limit) return upTo({ file, line: index + 1 });
      matches.push({ file, path, line: index + 1, column: column + 1, text: content.lines[index] });
    }
  }
  return upTo();
}
