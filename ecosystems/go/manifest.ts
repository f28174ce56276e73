import { Scanner } from "../../kit.ts";

/** A module path and version, with the line that they are on. */
interface ModuleVersion {
  readonly path: string;
  readonly version: string;
  readonly line: number;
}

/** A `require` line. */
export interface Requirement extends ModuleVersion {
  readonly indirect: boolean;
}

/** A `replace` line. */
export interface Replacement {
  readonly path: string;
  /** The version that it replaces; `undefined` for all versions. */
  readonly version?: string;
  /** A module, or a folder when there is no version. */
  readonly by: { readonly path: string; readonly version?: string };
  readonly line: number;
}

/** A `retract` line: a closed range of versions. */
export interface Retraction {
  readonly low: string;
  readonly high: string;
  readonly reason?: string;
}

/** The content of a go.mod or go.work. */
export interface Manifest {
  module?: string;
  /** The version in the `go` line. */
  go?: string;
  /** The message of the module's `Deprecated:` comment. */
  deprecated?: string;
  readonly requires: Requirement[];
  readonly excludes: ModuleVersion[];
  readonly replaces: Replacement[];
  readonly retracts: Retraction[];
  readonly uses: { readonly folder: string; readonly line: number }[];
  readonly problems: Problem[];
}

const FORMS = new Map([
  ["module", "module <path>"],
  ["require", "require <module> <version>"],
  ["exclude", "exclude <module> <version>"],
  ["replace", "replace <module> [<version>] => <module> <version>, or => ./<folder>"],
  ["retract", "retract <version>, or [<low>, <high>]"],
  ["use", "use <folder>"],
]);
/** Valid directives that do not affect the dependencies. */
const IGNORED_VERBS = new Set(["toolchain", "godebug", "tool", "ignore"]);

/** Reads a go.mod or go.work. */
export function parseManifest(text: string): Manifest {
  const manifest: Manifest = { requires: [], excludes: [], replaces: [], retracts: [], uses: [], problems: [] };
  for (const directive of parseDirectives(text, manifest.problems)) addDirective(manifest, directive);
  return manifest;
}

function addDirective(manifest: Manifest, { verb, words, comment, preface, line }: Directive): void {
  const [path, version] = words;
  if (verb === "module" && words.length === 1) {
    manifest.module = path;
    manifest.deprecated = /(?:^| )Deprecated:(.*)/.exec(`${preface ?? ""} ${comment ?? ""}`)?.[1].trim();
  } else if (verb === "go") manifest.go = words[0];
  else if (verb === "require" && words.length === 2) {
    manifest.requires.push({ path, version, line, indirect: /^indirect(?:;|$)/.test(comment ?? "") });
  } else if (verb === "exclude" && words.length === 2) manifest.excludes.push({ path, version, line });
  else if (verb === "use" && words.length === 1) manifest.uses.push({ folder: path.replaceAll("\\", "/"), line });
  else if (verb === "replace" && isReplacement(words)) {
    const arrow = words.indexOf("=>");
    const by = { path: words[arrow + 1], version: words[arrow + 2] };
    manifest.replaces.push({ path, version: arrow === 2 ? version : undefined, by, line });
  } else if (verb === "retract" && (words.length === 1 || isInterval(words))) {
    const [low, high] = words.length === 1 ? [words[0], words[0]] : [words[1], words[3]];
    manifest.retracts.push({ low, high, reason: comment || preface });
  } else if (!IGNORED_VERBS.has(verb)) {
    const form = FORMS.get(verb);
    manifest.problems.push({ line, message: form ? `expected \`${form}\`` : `unknown directive \`${verb}\`` });
  }
}

/** What a `replace` line uses instead, for a message. */
export function describeReplacement({ path, version }: Replacement["by"]): string {
  return version ? `${path} ${version}` : `the folder ${path}`;
}

function isReplacement(words: readonly string[]): boolean {
  const arrow = words.indexOf("=>");
  const target = words.slice(arrow + 1);
  const isFolder = target.length === 1 && /^(?:\.\.?(?:[\\/]|$)|[\\/]|[A-Za-z]:)/.test(target[0]);
  return (arrow === 1 || arrow === 2) && (isFolder || target.length === 2);
}

function isInterval(words: readonly string[]): boolean {
  return words.length === 5 && words[0] + words[2] + words[4] === "[,]";
}

/** One statement of a go.mod or go.work. A line in a block has the block's verb. */
interface Directive {
  readonly verb: string;
  readonly words: readonly string[];
  /** The comment that ends its line. */
  readonly comment?: string;
  /** The comment lines just above it, or else those above its block. */
  readonly preface?: string;
  readonly line: number;
}

/** A line that cannot be read. */
interface Problem {
  readonly line: number;
  readonly message: string;
}

/** Punctuation, a quoted or raw string, or a word, which ends at a space, punctuation or a comment. */
const TOKEN = /[()[\],]|"[^]*?(?<!\\)(?:\\\\)*"|`[^`]*`|[^"`][^]*?(?=[\s()[\],]|\/\/|$)/y;
const SPACE = /\s*/y;

/** Reads the syntax that go.mod and go.work share. A bad line goes to `problems`, and the rest are still read. */
function parseDirectives(text: string, problems: Problem[]): Directive[] {
  const directives: Directive[] = [];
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
  return directives;
}

function unclosed(block: { verb: string; line: number }): Problem {
  return { line: block.line, message: `the \`${block.verb} (\` block is never closed` };
}

function splitLine(source: string): { words: string[]; comment?: string; problem?: string } {
  const words: string[] = [];
  const scanner = new Scanner(source);
  for (scanner.take(SPACE); !scanner.done; scanner.take(SPACE)) {
    if (scanner.take("//")) return { words, comment: source.slice(scanner.at).trim() };
    const token = scanner.take(TOKEN);
    if (token === undefined) return { words, problem: "a quoted string is never closed" };
    if (token.startsWith('"')) words.push(token.slice(1, -1).replace(/\\(.)/g, "$1"));
    else words.push(token.startsWith("`") ? token.slice(1, -1) : token);
  }
  return { words };
}
