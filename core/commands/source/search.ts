import { createContext, Script } from "node:vm";
import { asStudyError, ignore, UsageError } from "../../util/mod.ts";
import { type FileFilter, listSource } from "./list.ts";
import { readContent, type SourceFolders } from "./package_source.ts";

/** A position in a search: the index of a file among those selected, from 0, and a line in it, from 1. */
interface Position {
  readonly file: number;
  readonly line: number;
}

export interface SearchQuery extends FileFilter {
  /** A JavaScript regular expression, unless `literal` is set. */
  readonly pattern: string;
  readonly literal?: boolean;
  readonly ignoreCase?: boolean;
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
  const expression = compile(query);
  const withTimeLimit = timeLimiter();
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
    const next = withTimeLimit(() => {
      for (let line = file === from.file ? from.line : 1; line <= content.lines.length; line++) {
        const text = content.lines[line - 1];
        const column = text.search(expression) + 1;
        if (!column) continue;
        if (matches.length === limit) return { file, line };
        matches.push({ file, path, line, column, text });
      }
    });
    if (next) return upTo(next);
  }
  return upTo();
}

/** The time limit for one file. A reasonable pattern needs a fraction of this, even on the largest file allowed. */
const FILE_MS = 2000;

/** A `node:vm` time-out is the only way to interrupt a regular expression that backtracks endlessly. */
function timeLimiter(): <T>(work: () => T) => T {
  const [script, context] = [new Script("work()"), createContext({})];
  return (work) => {
    context.work = work;
    try {
      return script.runInContext(context, { timeout: FILE_MS });
    } catch (cause) {
      throw new UsageError("the pattern is too slow, so the search was stopped", {
        hint: "leave out nested or leading repeats such as `(a+)+` and `.*`, or search for literal text",
        cause,
      });
    }
  };
}

function compile({ pattern, literal, ignoreCase }: SearchQuery): RegExp {
  try {
    return new RegExp(literal ? RegExp.escape(pattern) : pattern, ignoreCase ? "i" : "");
  } catch (cause) {
    const reason = asStudyError(cause).message.split(": ").at(-1);
    const hint = "fix it, or search for it as literal text";
    throw new UsageError(`the pattern is not a valid regular expression: ${reason}`, { hint });
  }
}
