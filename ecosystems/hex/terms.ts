import { MAX_DEPTH, SyntaxProblem } from "./elixir/syntax.ts";

/** Plain data. Atoms, numbers and strings are all text; tuples and lists are lists; a map is a list of pairs. */
export type Term = string | readonly Term[];

const QUOTED = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"|'[^'\\]*(?:\\[^][^'\\]*)*'`;
/** Each finds the next token: a mark, or else a quoted or bare text with a colon after it if it is a key. */
const TOKENS = {
  elixir: String.raw`\s+|#.*|(%?\{|[[\]},]|=>)|:?(?:(${QUOTED})|([\w.@?!-]+))(:(?=\s))?`,
  erlang: String.raw`\s+|%.*|<<(?!>>)|>>|/utf8|(#?\{|[[\]},.]|=>)|(${QUOTED})|([\p{L}\d_@-]+(?:\.\d+|#\w+)?|\$.|<<>>)`,
};

interface Open {
  readonly items: Term[];
  readonly closer: string;
  readonly at: number;
  key?: Term;
  isAfterValue?: boolean;
}

/** The terms in a mix.lock or an Erlang data file. Throws {@linkcode SyntaxProblem} for anything else. */
export function parseTerms(text: string, dialect: keyof typeof TOKENS): Term[] {
  const pattern = new RegExp(TOKENS[dialect], "uy");
  const stack: Open[] = [{ items: [], closer: "", at: 0 }];
  const fail = (message: string, at: number): never => {
    throw new SyntaxProblem(message, text.slice(0, at).split("\n").length);
  };
  const add = (term: Term, at: number): void => {
    const open = stack.at(-1)!;
    // Erlang joins strings that stand side by side; the first is enough here.
    if (open.isAfterValue) {
      return dialect === "erlang" && typeof term === "string" ? undefined : fail("a comma is missing", at);
    }
    open.items.push(open.key === undefined ? term : [open.key, term]);
    [open.key, open.isAfterValue] = [undefined, true];
  };
  for (let at = 0; at < text.length; at = pattern.lastIndex) {
    const [, mark, quoted, bare, colon] = pattern.exec(text) ?? fail(`unexpected \`${text[at]}\``, at);
    const open = stack.at(-1)!;
    const word = quoted ? quoted.slice(1, -1).replace(/\\(.)/g, "$1") : bare === "<<>>" ? "" : bare;
    if (word !== undefined && colon) open.key = word;
    else if (word !== undefined) add(word, at);
    else if (mark === "," || mark === ".") open.isAfterValue = false;
    else if (mark === "=>") [open.key, open.isAfterValue] = [open.items.pop(), false];
    else if (mark === open.closer) add(stack.pop()!.items, open.at);
    else if (mark === "]" || mark === "}") fail(`unexpected \`${mark}\``, at);
    else if (mark) stack.push({ items: [], closer: mark === "[" ? "]" : "}", at });
    if (stack.length > MAX_DEPTH) fail("it is nested too deeply", at);
  }
  const last = stack.at(-1)!;
  return stack.length > 1 ? fail(`a closing \`${last.closer}\` is missing`, last.at) : last.items;
}

/** The terms of an Erlang file that is only consulted in passing: none if it is missing or broken. */
export function erlangTerms(text: string | undefined): Term[] {
  try {
    return parseTerms(text ?? "", "erlang");
  } catch (error) {
    if (error instanceof SyntaxProblem) return [];
    throw error;
  }
}

export function itemsOf(term: Term | undefined): readonly Term[] {
  return typeof term === "object" ? term : [];
}

export function textOf(term: Term | undefined): string | undefined {
  return typeof term === "string" && term ? term : undefined;
}

/** The value under these keys in nested lists of pairs. */
export function lookUp(term: Term | undefined, ...keys: readonly string[]): Term | undefined {
  return keys.reduce((pairs, key) => itemsOf(pairs).map(itemsOf).find((pair) => pair[0] === key)?.[1], term);
}
