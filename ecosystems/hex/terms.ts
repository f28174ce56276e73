import { catchScriptError, debug, Scanner, ScriptError } from "../../kit.ts";
import { MAX_DEPTH } from "./elixir/syntax.ts";

/** Plain data. Atoms, numbers and strings are all text; tuples and lists are lists; a map is a list of pairs. */
export type Term = string | readonly Term[];

const QUOTED = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"|'[^'\\]*(?:\\[^][^'\\]*)*'`;
/** The next token in each dialect. The groups are punctuation, a quoted text, a bare text, and a key's colon. */
const TOKENS = {
  elixir: String.raw`\s+|#.*|(%?\{|[[\]},]|=>)|:?(?:(${QUOTED})|([\w.@?!-]+))(:(?=\s))?`,
  erlang: String.raw`\s+|%.*|<<(?!>>)|>>|/utf8|(#?\{|[[\]},.]|=>)|(${QUOTED})|([\p{L}\d_@-]+(?:\.\d+|#\w+)?|\$.|<<>>)`,
};

/** A list, tuple or map that is not closed yet. */
interface Open {
  readonly items: Term[];
  readonly closer: string;
  readonly line: number;
  key?: Term;
  isAfterValue?: boolean;
}

/** The terms in a mix.lock or an Erlang data file. Throws {@linkcode ScriptError} for anything else. */
export function parseTerms(text: string, dialect: keyof typeof TOKENS): Term[] {
  const pattern = new RegExp(TOKENS[dialect], "uy");
  const scanner = new Scanner(text);
  const outer: Open[] = [];
  let open: Open = { items: [], closer: "", line: 1 };
  const add = (term: Term, line: number): void => {
    // Erlang joins adjacent strings; the first is enough here.
    if (open.isAfterValue && dialect === "erlang" && typeof term === "string") return;
    if (open.isAfterValue) throw new ScriptError("a comma is missing", line);
    open.items.push(open.key === undefined ? term : [open.key, term]);
    [open.key, open.isAfterValue] = [undefined, true];
  };
  while (!scanner.done) {
    const { line } = scanner;
    const token = scanner.match(pattern);
    if (!token) throw new ScriptError(`unexpected \`${scanner.peek()}\``, line);
    const [, mark, quoted, bare, colon] = token;
    const word = quoted ? quoted.slice(1, -1).replace(/\\(.)/g, "$1") : bare === "<<>>" ? "" : bare;
    if (word !== undefined && colon) open.key = word;
    else if (word !== undefined) add(word, line);
    else if (mark === "," || mark === ".") open.isAfterValue = false;
    else if (mark === "=>") [open.key, open.isAfterValue] = [open.items.pop(), false];
    else if (mark === "]" || mark === "}") {
      const [closed, parent] = [open, outer.pop()];
      if (!parent || mark !== closed.closer) throw new ScriptError(`unexpected \`${mark}\``, line);
      open = parent;
      add(closed.items, closed.line);
    } else if (mark) {
      if (outer.push(open) >= MAX_DEPTH) throw new ScriptError("it is nested too deeply", line);
      open = { items: [], closer: mark === "[" ? "]" : "}", line };
    }
  }
  if (outer.length) throw new ScriptError(`a closing \`${open.closer}\` is missing`, open.line);
  return open.items;
}

/** The terms of an Erlang file that is not one of the project's manifests; none if it is missing or invalid. */
export function parseErlangTerms(text: string | undefined): Term[] {
  const terms = catchScriptError(() => parseTerms(text ?? "", "erlang"));
  if (!(terms instanceof ScriptError)) return terms;
  debug("parsing a file of Erlang terms", terms);
  return [];
}

export function termItems(term: Term | undefined): readonly Term[] {
  return typeof term === "object" ? term : [];
}

export function termText(term: Term | undefined): string | undefined {
  return typeof term === "string" && term ? term : undefined;
}

/** The value under these keys in nested lists of pairs. */
export function lookUp(term: Term | undefined, ...keys: readonly string[]): Term | undefined {
  return keys.reduce((pairs, key) => termItems(pairs).map(termItems).find((pair) => pair[0] === key)?.[1], term);
}
