import { UsageError } from "../../util/mod.ts";

/** A git pathspec. `magic` has the words of the long form, such as `exclude` for `:!`. */
interface Pathspec {
  readonly magic: readonly string[];
  readonly pattern: string;
}

const WILDCARD = /[\\*?[]/g;

/** Throws unless each pathspec stays inside the package's folder. */
export function checkPaths(paths: readonly string[] = []): void {
  const outside = paths.find((path) => !path || path.startsWith("/") || parse(path).pattern.split("/").includes(".."));
  if (outside === undefined) return;
  throw new UsageError(`\`${outside}\` is not a path inside the package`, {
    hint: "give paths from the package's own folder, as in `-- src`",
  });
}

/** Rewrites pathspecs that are relative to a package's folder so that they are relative to the repository's root. */
export function pathspecsIn(directory: string, paths: readonly string[]): string[] {
  if (!directory) return [...paths];
  const specs = paths.map(parse);
  const inFolder = specs.map(({ magic, pattern }) =>
    magic.includes("literal") || pattern.search(WILDCARD) < 0
      ? `:(${[...magic.filter((word) => word !== "glob"), "literal"].join()})${directory}/${pattern}`
      : `:(${magic.join()})${directory.replace(WILDCARD, "\\$&")}/${pattern}`
  );
  const onlyExcludes = specs.every(({ magic }) => magic.includes("exclude"));
  return onlyExcludes ? [`:(literal)${directory}`, ...inFolder] : inFolder;
}

function parse(path: string): Pathspec {
  const [lead = "", words, signs] = /^:(?:\(([^)]*)\)|([!^/]*):?)/.exec(path) ?? [];
  const magic = words?.split(",") ?? (/[!^]/.test(signs ?? "") ? ["exclude"] : []);
  return { magic, pattern: path.slice(lead.length) };
}
