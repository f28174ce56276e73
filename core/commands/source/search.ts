import { createContext, Script } from "node:vm";
import { ignore } from "../../util/debug.ts";
import { asStudyError, UsageError } from "../../util/errors.ts";
import { type FileFilter, listSource } from "./list.ts";
import { readContent, type SourceFolders } from "./package_source.ts";

/** A position in a search: the index of a file among those selected, from 0, and a line in it, from 1. */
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
  /** How many files were selected. */
  readonly files: number;
  /** The files that are too large or cannot be opened. Binary files and symlinks are skipped, and not listed here. */
  readonly unread: readonly string[];
  /** Where to continue, if the limit or the time ran out. */
  readonly next?: Position;
}

/** A search returns what it has found after this long, well before an MCP client's usual time-out of a minute. */
const SEARCH_MS = 15_000;

/** Finds the matching lines of a package's source, sorted by path. */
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
    const content = await readContent(absolute).catch(ignore(`reading ${absolute}`));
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

export interface Pattern {
  /** A JavaScript regular expression, unless `literal` is set. */
  readonly pattern: string;
  readonly literal?: boolean;
  readonly ignoreCase?: boolean;
}

/** Where a line matches. Both count from 0. */
interface Hit {
  readonly index: number;
  readonly column: number;
}

/** The time limit for one file. A reasonable pattern needs a fraction of this, even on the largest file allowed. */
const FILE_MS = 2000;

/** Returns a function that finds up to `limit` matching lines, from the index `start` on. */
function lineMatcher(
  { pattern, literal, ignoreCase }: Pattern,
): (lines: readonly string[], start: number, limit: number) => Hit[] {
  const expression = compile(literal ? pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") : pattern, ignoreCase);
  // A `node:vm` time-out is the only way to interrupt a regular expression that backtracks endlessly.
  const [script, context] = [new Script("work()"), createContext({})];
  return (lines, start, limit) => {
    const hits: Hit[] = [];
    context.work = (): void => {
      for (let index = start; index < lines.length && hits.length < limit; index++) {
        const column = lines[index].search(expression);
        if (column >= 0) hits.push({ index, column });
      }
    };
    try {
      script.runInContext(context, { timeout: FILE_MS });
    } catch (cause) {
      throw new UsageError("the pattern is too slow, so the search was stopped", {
        hint: "leave out nested or leading repeats such as `(a+)+` and `.*`, or search for literal text",
        cause,
      });
    }
    return hits;
  };
}

function compile(source: string, ignoreCase = false): RegExp {
  try {
    return new RegExp(source, ignoreCase ? "i" : "");
  } catch (cause) {
    throw new UsageError(
      `the pattern is not a valid regular expression: ${asStudyError(cause).message.split(": ").at(-1)}`,
      {
        hint: "fix it, or search for it as literal text",
      },
    );
  }
}
