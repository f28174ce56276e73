import type { Checksum } from "../../../plugin.ts";
import { checksumsIn } from "../sources.ts";

interface RequirementLine {
  readonly text: string;
  readonly line: number;
  readonly checksums: readonly Checksum[];
  /** What a compiler's `# via` comment says asked for it. */
  readonly via: string[];
}

/** A file in pip's requirements format. */
export interface RequirementsFile {
  readonly lines: RequirementLine[];
  /** The files named by `-r` and `-c`. */
  readonly references: { readonly path: string; readonly line: number; readonly constrains: boolean }[];
  index?: string;
  readonly extraIndexes: string[];
  /** The comments before the first requirement. */
  readonly header: string[];
  /** The single words that stand alone in later comments, as the packages that a compiler left out do. */
  readonly omitted: string[];
}

const OPTION = /^(-[a-z]|--[a-z-]+)[\s=]*/;

export function withoutComment(line: string): string {
  const at = line.search(/(^|\s)#/);
  return at < 0 ? line : line.slice(0, at);
}

/** Joins lines that end in a backslash, and parts each from its comment. */
function* logicalLines(text: string): Generator<{ code: string; comment: string; line: number }> {
  let pending: string[] = [];
  const lines = [...text.split("\n"), ""];
  for (const [index, raw] of lines.entries()) {
    const code = withoutComment(raw);
    const trimmed = code.trimEnd();
    if (trimmed.endsWith("\\")) {
      pending.push(trimmed.slice(0, -1));
      continue;
    }
    const comment = raw.slice(code.length).trim().slice(1);
    yield { code: (pending.join("") + code).trim(), comment, line: index + 1 - pending.length };
    pending = [];
  }
}

function readOptions(code: string, line: number, file: RequirementsFile): void {
  for (const part of code.split(/\s(?=--?[a-z])/)) {
    const option = OPTION.exec(part);
    const value = part.slice(option?.[0].length).trim().replace(/^(["'])(.*)\1$/, "$2");
    const name = option?.[1] ?? "";
    if (/^(-[rc]|--requirements?|--constraints?)$/.test(name)) {
      file.references.push({ path: value, line, constrains: /^--?c/.test(name) });
    } else if (name === "-i" || name === "--index-url") file.index = value;
    else if (name === "--extra-index-url") file.extraIndexes.push(value);
  }
}

function requirementLine(code: string, line: number): RequirementLine {
  const options = code.search(/\s--[a-z]/);
  if (options < 0) return { text: code, line, checksums: [], via: [] };
  const hashes = code.slice(options).matchAll(/--hash[=\s]+(\w+:\w+)/g);
  return {
    text: code.slice(0, options),
    line,
    checksums: [...hashes].flatMap(([, hash]) => checksumsIn(hash)),
    via: [],
  };
}

export function parseRequirementsFile(text: string): RequirementsFile {
  const file: RequirementsFile = { lines: [], references: [], extraIndexes: [], header: [], omitted: [] };
  let listsVia = false;
  for (const { code, comment, line } of logicalLines(text)) {
    if (code.startsWith("-") && !/^(-e|--editable)/.test(code) && OPTION.test(code)) readOptions(code, line, file);
    else if (code) file.lines.push(requirementLine(code, line));

    const last = file.lines.at(-1);
    const words = comment.trim();
    listsVia = /^via(\s|$)/.test(words) || (listsVia && !code && comment.startsWith("  "));
    if (!last) file.header.push(words);
    else if (listsVia) {
      for (const asker of words.replace(/^via(\s|$)/, "").split(",")) if (asker.trim()) last.via.push(asker.trim());
    } else if (!code && /^[\w.-]+$/.test(words)) file.omitted.push(words);
  }
  return file;
}
