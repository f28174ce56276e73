import { posix } from "node:path";
import type { UnexplainedFile } from "../../plugin.ts";
import { withoutBuildLabel } from "./names.ts";

const VERSION_FILE = /version[^/]*$/i;
const STRING_OR_COMMENT = /#.*|("""|''')(?:\\[^]|[^\\])*?\1|(["'])(?:\\.|[^\\\n])*?\2/g;
/** The imports of setuptools-scm's and Versioneer's templates, Versioneer's one function, and splitting a version. */
const TEMPLATE_CODE =
  /^ *from (?:__future__|typing) import [\w, ]+$|^import json$|^def get_versions\(\):\n +return json\.loads\(version_json\)$|\.split\( \)/gm;
const VERSION_NAME = /version|commit|git|revision|sha|hash|date|release|build|major|minor|patch|micro|dirty/i;
const PLAIN_WORD =
  /^(?:\d\w*|True|False|None|if|else|not|and|in|__all__|TYPE_CHECKING|Tuple|Union|Optional|Final|tuple|str|int|object)$/;
/** Another encoding could turn a comment into code. */
const OTHER_ENCODING = /#.*coding[:=]\s*(?!utf-?8\b)\w/i;
/** Version files have a few dozen lines. The limit bounds the time that the patterns take. */
const MAX_LENGTH = 5000;

/** Whether the code does nothing but give literal values to names such as `__version__` and `commit_id`. */
function onlyStatesVersion(text: string): boolean {
  if (text.length > MAX_LENGTH || OTHER_ENCODING.test(text)) return false;
  const code = text.replace(STRING_OR_COMMENT, " ").replace(TEMPLATE_CODE, "");
  const hasCall = /[\w)\]][ \t]*\(/.test(code);
  return !hasCall && /^[\w\s=:,|()[\]{}]*$/.test(code.replaceAll("...", "")) &&
    (code.match(/\w+/g) ?? []).every((word) => VERSION_NAME.test(word) || PLAIN_WORD.test(word));
}

/** Whether only the value changed, to the version in some form: `__version_tuple__ = (1, 2, 3)`. */
function isStampedLine(before: string, after: string, version: string): boolean {
  const [name, value = ""] = after.split("=");
  const numbers = `${value.match(/\d+/g)?.join(".")}.`;
  return before.startsWith(`${name}=`) && onlyStatesVersion(after) &&
    numbers.startsWith(`${/^[\d.]*\d/.exec(version)?.[0]}.`);
}

/** Whether the two differ only in lines that state the version. */
function isStamped(committed: string, published: string, version: string): boolean {
  const [before, after] = [committed.split("\n"), published.split("\n")];
  return before.length === after.length &&
    after.every((line, at) => line === before[at] || isStampedLine(before[at], line, version));
}

/** delvewheel adds a block that loads the DLLs of a Windows wheel, with blank lines around it. */
function isPatchedForDlls(committed: string, published: string): boolean {
  const [start, end] = ["# start delvewheel patch\n", "# end delvewheel patch\n"];
  const [from, to] = [published.indexOf(start), published.indexOf(end)];
  const lines = (text: string): string =>
    text.split("\n").filter((line) => line.trim() && line.trim() !== '""""""').join("\n");
  return from >= 0 && to > from &&
    lines(published.slice(0, from) + published.slice(to + end.length)) === lines(committed);
}

/** Whether `setup.py` names a file that the commit lacks, as it must to write it. Version files go by their text. */
async function isWrittenBySetup({ path, readCommitted }: UnexplainedFile): Promise<boolean> {
  const name = posix.basename(path, ".pth");
  if (!/\.(?:py|pth)$/.test(path) || name === "__init__.py" || VERSION_FILE.test(path)) return false;
  return new RegExp(`["'/]${RegExp.escape(name)}(?:\\.pth)?["']`).test(await readCommitted("setup.py") ?? "");
}

/** What building a wheel or an sdist did to a file. */
export async function explain(file: UnexplainedFile): Promise<"substituted" | "generated" | undefined> {
  const { path, published, committed } = file;
  const version = /\.pyi?$/.test(path) && file.version ? withoutBuildLabel(file.version) : undefined;
  if (committed !== undefined) {
    // A wheel's scripts start with `#!python`, for the installer to complete.
    if (committed.replace(/^#!.*python[\d.]*/, "#!python") === published) return "substituted";
    if (isPatchedForDlls(committed, published) || version && isStamped(committed, published, version)) {
      return "substituted";
    }
  }
  const mayBeWritten = committed === undefined || VERSION_FILE.test(path) && !committed.includes(version ?? "");
  if (version && mayBeWritten && published.includes(version) && onlyStatesVersion(published)) return "generated";
  return committed === undefined && await isWrittenBySetup(file) ? "generated" : undefined;
}
