import { posix } from "node:path";
import type { Finding } from "../../plugin.ts";
import type { Sums } from "./lockfile.ts";
import type { Replacement } from "./manifest.ts";
import { isExact, isVersion } from "./versions.ts";
import type { ManifestFile, Resolved, Workspace } from "./workspace.ts";

/** The command that writes this go.mod or sum file anew. */
export function tidyCommand(file: string): string {
  return file === "go.work.sum" ? "go work sync" : goCommand(file, "mod tidy");
}

/** Requirements that do not settle a version, or that the same file excludes. */
export function requirementFindings(member: ManifestFile, needs: readonly Resolved[]): Finding[] {
  const excluded = new Set(member.excludes.map(({ path, version }) => `${path} ${version}`));
  return needs.flatMap(({ name, version, written }): Finding[] => {
    const place = { file: member.file, line: written.line };
    if (!isExact(version)) {
      const message = `${name} is required at \`${version}\`, which is not one version`;
      return [{ code: "unpinned", ...place, message, fix: tidyCommand(member.file) }];
    }
    if (!excluded.has(`${written.path} ${written.version}`)) return [];
    const message =
      `${written.path} ${written.version} is both required and excluded, so Go would take another version`;
    return [{ code: "out-of-step", ...place, message, fix: tidyCommand(member.file) }];
  });
}

/** What is wrong with one member's go.sum. Go accepts a checksum from any file of the workspace: those are `known`. */
export function sumFindings(
  file: string,
  needs: readonly Resolved[],
  sums: Sums | "absent" | undefined,
  known: Sums["hashes"],
): Finding[] {
  if (sums === undefined) return [];
  const fix = tidyCommand(file);
  const unlisted = needs.filter(({ name, version, written }) =>
    isVersion(version) && !known.has(`${name} ${version}`) && !known.has(`${written.path} ${written.version}`)
  );
  if (sums === "absent") {
    // go.mod settles the versions by itself, so no lock is missing.
    const message = "has no go.sum, so no checksum pins the content of its versions";
    return unlisted.length > 0 ? [{ code: "unpinned", file: needs[0].member.file, message, fix }] : [];
  }
  if (sums.malformedLine) {
    const message = "expected `<module> <version> h1:<hash>`";
    return [{ code: "unreadable", file, line: sums.malformedLine, message, fix: `delete the line, then run ${fix}` }];
  }
  if (sums.newerLine) {
    const message = "has checksums of a kind newer than h1, which are not used";
    return [{ code: "newer-format", file, line: sums.newerLine, message, fix: "update study-deps" }];
  }
  // An indirect module that the build never loads needs no checksum.
  const [first, ...others] = unlisted.filter((need) => !need.written.indirect);
  if (!first) return [];
  const more = others.length > 0 ? ` and ${others.length} more` : "";
  const message = `is out of step: it has no checksum for ${first.name} ${first.version}${more}`;
  return [{ code: "out-of-step", file, message, fix }];
}

/** The replacements in force, less those that only tie the workspace's own modules together. */
export function replacementFindings({ work, members }: Workspace): Finding[] {
  const internal = new Set(members.map((member) => member.module));
  return [...work ? [work] : [], ...members].flatMap(({ file, replaces }) =>
    replaces.filter(({ path }) => !internal.has(path)).map((replacement) => overrideFinding(file, replacement))
  );
}

function overrideFinding(file: string, { path, version, by, line }: Replacement): Finding {
  const replaced = version ? `${path}@${version}` : path;
  return {
    code: "override",
    file,
    line,
    message: `${replaced} is replaced by ${by.version ? `${by.path} ${by.version}` : `the folder ${by.path}`}`,
    fix: goCommand(file, `${file === "go.work" ? "work" : "mod"} edit -dropreplace=${quoted(replaced)}`),
  };
}

function goCommand(file: string, command: string): string {
  const folder = posix.dirname(file);
  return folder === "." ? `go ${command}` : `go -C ${quoted(folder)} ${command}`;
}

/** People paste these commands, and the words in them come from strangers' files. */
function quoted(word: string): string {
  return /^[\w@+./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
