const VENDORED = /^(?:node_modules|bower_components|_?vendor(?:ed)?|third[-_]?party|site-packages|\..*)$/i;
const ASIDE =
  /^_*(?:tests?|specs?|e2e|fixtures?|test[-_]?(?:data|fixtures?|projects?|cases|apps?)|examples?|samples?|demos?|templates?|playgrounds?|bench(?:es|marks?)?|mocks?|integration[-_]tests?|extern(?:al)?|deps)_*$/i;

/** Whether a folder of this name holds other projects' code, which never speaks for the repository. */
export function isVendored(folderName: string): boolean {
  return VENDORED.test(folderName);
}

/** Whether a folder is among fixtures or examples. One that is named after the package, like `packages/test`, is not. */
export function isFixturePath(folder: string, names: readonly string[]): boolean {
  const parts = folder.split("/");
  const last = parts.pop() ?? "";
  return parts.some((part) => ASIDE.test(part)) || ASIDE.test(last) && !names.some((name) => namesOverlap(last, name));
}

/** Whether one name holds the other, punctuation aside: `core` and `wire-core`, `psycopg2` and `psycopg2-binary`. */
export function namesOverlap(a: string, b: string): boolean {
  const [shorter, longer] = [a, b].map((name) => name.toLowerCase().replace(/[^a-z0-9]/g, ""))
    .sort((x, y) => x.length - y.length);
  return shorter.length > 2 ? longer.includes(shorter) : shorter !== "" && longer.endsWith(shorter);
}
