import { posix } from "node:path";
import type { UnexplainedFile } from "../../plugin.ts";

const SCRIPT = /\.[cm]?[jt]sx?$/;
/** What precedes an import's specifier, in code or in a directive, and then the specifier. */
const SPECIFIER =
  /(\b(?:(?:from|module)\s*|(?:import|require|meta\.resolve)[\s(]*|(?:types|path)=)["'`]|@jsxImportSource\w* +)([^\s"'`$*]*)/;
/** Publishing writes the JSX settings at the top of a file, and names `@types` packages before imports. */
const ADDED_COMMENT = /\/\*\* @jsx\w+ \S+ \*\/|\/\* @ts-types="[^"\n]*" \*\/ /g;

/** Whether a file is the commit's but for what `deno publish` rewrites, so that it runs without deno.json. */
export function explain({ path, published, committed }: UnexplainedFile): "substituted" | undefined {
  if (committed === undefined || !SCRIPT.test(path)) return undefined;
  const [before, after] = [committed, published].map((text) => text.replace(ADDED_COMMENT, "").split(SPECIFIER));
  // Every third part is a specifier.
  const isSame = before.length === after.length &&
    before.every((part, index) => part === after[index] || index % 3 === 2 && mayBecome(part, after[index], path));
  return isSame ? "substituted" : undefined;
}

/** An import map may lead anywhere. A path in the package is only tidied, or given its extension. */
function mayBecome(written: string, published: string, file: string): boolean {
  const [from, to] = [written, published].map((specifier) =>
    /^\.\.?(?:\/|$)/.test(specifier)
      ? posix.join(posix.dirname(file), specifier).replace(/(?:\.d)?\.[cm]?[jt]sx?$|\/$/, "").replace(/^index$/, ".")
        .replace(/\/index$/, "")
      : undefined
  );
  return from === undefined || from.startsWith("..") || from === to;
}
