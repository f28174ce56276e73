/** One statement of a go.mod or go.work. A line in a block has the block's verb. */
export interface Directive {
  readonly verb: string;
  readonly words: readonly string[];
  /** The comment that ends its line. */
  readonly comment?: string;
  /** The comment lines just above it, or else those above its block. */
  readonly preface?: string;
  readonly line: number;
}

/** A line that cannot be read. */
export interface Problem {
  readonly line: number;
  readonly message: string;
}

interface Line {
  readonly words: string[];
  readonly comment?: string;
  readonly problem?: string;
}

const PUNCTUATION = "()[],";
const QUOTES = '"`';

/** Reads the syntax that go.mod and go.work share. A bad line is reported, and the rest are still read. */
export function parseDirectives(text: string): { directives: Directive[]; problems: Problem[] } {
  const directives: Directive[] = [];
  const problems: Problem[] = [];
  let block: { verb: string; line: number; preface?: string } | undefined;
  let above: string[] = [];
  for (const [index, source] of text.split("\n").entries()) {
    const line = index + 1;
    const { words, comment, problem } = splitLine(source);
    if (words.length === 0 && comment !== undefined) {
      above.push(comment);
      continue;
    }
    const preface = above.join(" ") || undefined;
    above = [];
    if (problem) problems.push({ line, message: problem });
    else if (words.length === 0 || (words.length === 3 && words[1] === "(" && words[2] === ")")) continue;
    else if (words.length === 2 && words[1] === "(") {
      if (block) problems.push(unclosed(block));
      block = { verb: words[0], line, preface };
    } else if (block && words.length === 1 && words[0] === ")") block = undefined;
    else if (words.includes("(") || words.includes(")")) problems.push({ line, message: "misplaced parenthesis" });
    else if (block) directives.push({ verb: block.verb, words, comment, preface: preface ?? block.preface, line });
    else directives.push({ verb: words[0], words: words.slice(1), comment, preface, line });
  }
  if (block) problems.push(unclosed(block));
  return { directives, problems };
}

function unclosed(block: { verb: string; line: number }): Problem {
  return { line: block.line, message: `the \`${block.verb} (\` block is never closed` };
}

function splitLine(source: string): Line {
  const words: string[] = [];
  let at = 0;
  while (at < source.length) {
    const first = source[at];
    if (source.startsWith("//", at)) return { words, comment: source.slice(at + 2).trim() };
    if (isSpace(first)) at++;
    else if (PUNCTUATION.includes(first)) words.push(source[at++]);
    else if (QUOTES.includes(first)) {
      const end = closingQuote(source, at);
      if (end === undefined) return { words, problem: "a quoted string is never closed" };
      const content = source.slice(at + 1, end);
      words.push(first === '"' ? content.replace(/\\(.)/g, "$1") : content);
      at = end + 1;
    } else {
      const start = at;
      while (at < source.length && !endsWord(source, at)) at++;
      words.push(source.slice(start, at));
    }
  }
  return { words };
}

function closingQuote(source: string, start: number): number | undefined {
  for (let at = start + 1; at < source.length; at++) {
    if (source[at] === source[start]) return at;
    if (source[at] === "\\" && source[start] === '"') at++;
  }
  return undefined;
}

function endsWord(source: string, at: number): boolean {
  return isSpace(source[at]) || PUNCTUATION.includes(source[at]) || source.startsWith("//", at);
}

function isSpace(character: string): boolean {
  return character.trim() === "";
}
