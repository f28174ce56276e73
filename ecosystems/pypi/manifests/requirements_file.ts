import { posix } from "node:path";
import type { Category, Checksum, Files } from "../../../plugin.ts";
import { checksumsIn } from "../sources.ts";

interface RequirementLine {
  readonly text: string;
  readonly line: number;
  readonly checksums: readonly Checksum[];
  /** The packages or files that require it, from a compiler's `# via` comment. */
  readonly via: string[];
}

/** A file in pip's requirements format. */
export interface RequirementsFile {
  readonly lines: RequirementLine[];
  /** The files named by `-r` and `-c`. */
  readonly references: { readonly path: string; readonly line: number; readonly constrains: boolean }[];
  index?: string;
  readonly extraIndexes: string[];
  readonly findLinks: string[];
  noIndex?: boolean;
  /** The comments before the first requirement. */
  readonly header: string[];
  /** The later comments that are a single word. A compiler lists the packages that it left out this way. */
  readonly omitted: string[];
}

const OPTION = /^(-[a-z]|--[a-z-]+)[\s=]*/;

export function withoutComment(line: string): string {
  const at = line.search(/(^|\s)#/);
  return at < 0 ? line : line.slice(0, at);
}

/** Joins lines that end in a backslash, and splits each into code and comment. */
function* logicalLines(text: string): Generator<{ code: string; comment: string; line: number }> {
  let pending: string[] = [];
  for (const [index, raw] of [...text.split("\n"), ""].entries()) {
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
    else if (name === "-f" || name === "--find-links") file.findLinks.push(value);
    else if (name === "--no-index") file.noIndex = true;
  }
}

function requirementLine(code: string, line: number): RequirementLine {
  const options = code.search(/\s--[a-z]/);
  if (options < 0) return { text: code, line, checksums: [], via: [] };
  const hashes = code.slice(options).matchAll(/--hash[=\s]+(\w+:\w+)/g);
  const checksums = [...hashes].flatMap(([, hash]) => checksumsIn(hash));
  return { text: code.slice(0, options), line, checksums, via: [] };
}

export function parseRequirementsFile(text: string): RequirementsFile {
  const file: RequirementsFile = {
    lines: [],
    references: [],
    extraIndexes: [],
    findLinks: [],
    header: [],
    omitted: [],
  };
  let listsVia = false;
  for (const { code, comment, line } of logicalLines(text)) {
    if (code.startsWith("-") && !/^(-e|--editable)/.test(code) && OPTION.test(code)) readOptions(code, line, file);
    else if (code) file.lines.push(requirementLine(code, line));

    const last = file.lines.at(-1);
    const words = comment.trim();
    listsVia = /^via(\s|$)/.test(words) || (listsVia && !code && comment.startsWith("  "));
    if (!last) file.header.push(words);
    else if (listsVia) {
      for (const parent of words.replace(/^via(\s|$)/, "").split(",")) if (parent.trim()) last.via.push(parent.trim());
    } else if (!code && /^[\w.-]+$/.test(words)) file.omitted.push(words);
  }
  return file;
}

const AT_ROOT = /^(requirements.*|.*requirements)\.(txt|in)$|^requirements(-dev)?\.lock$/i;
const RUNTIME = /^(requirements|base|common|core|default|main|app|install|run|runtime|prod|production)$/;
const DEV =
  /^(dev\w*|tests?|testing|unittests?|docs?|documentation|lint\w*|ci|typing|types|typecheck\w*|mypy|style|format\w*|coverage|local|qa|tox|nox|bench\w*|release|debug|precommit|commit|rtd|readthedocs|sphinx|pytest|flake8|e2e|examples?|tools?)$/;

/** The requirements files at the project's root and in its `requirements` folder. */
export async function findRequirementsFiles(files: Files): Promise<string[]> {
  const root = await files.list("");
  const hasFolder = root.some(({ name, isFolder }) => isFolder && name === "requirements");
  const [top, nested] = [root, hasFolder ? await files.list("requirements") : []]
    .map((entries) => entries.filter(({ isFolder }) => !isFolder).map(({ name }) => name));
  const inFolder = nested.filter((name) => /\.(txt|in|pip)$/.test(name) && !/^(readme|licen[cs]e)/i.test(name));
  return [...top.filter((name) => AT_ROOT.test(name)), ...inFolder.map((name) => `requirements/${name}`)];
}

/** The category that a file's name implies. `unnamed` is used for other names in the `requirements` folder. */
export function categoryByName(file: string, unnamed: Category): Category {
  const words = posix.basename(file).toLowerCase().split(/[^a-z0-9]+/);
  if (words.some((word) => DEV.test(word))) return "dev";
  if (words.includes("build")) return "build";
  if (words.some((word) => /^(optionals?|extras?)$/.test(word))) return "optional";
  return !file.includes("/") || words.some((word) => RUNTIME.test(word)) ? "runtime" : unnamed;
}
