import { posix } from "node:path";
import { shellQuote } from "../../kit.ts";
import type { Reportable } from "../../plugin.ts";
import type { Sums } from "./lockfile.ts";
import type { Replacement } from "./manifest.ts";
import { isExact, isVersion } from "./versions.ts";
import type { ManifestFile, Resolved, Workspace } from "./workspace.ts";

/** The command that updates this go.mod or sum file. */
export function tidyCommand(file: string): string {
  return file === "go.work.sum" ? "go work sync" : goCommand(file, "mod tidy");
}

/** Requirements that are not an exact version, or that the same file excludes. */
export function requirementFindings(member: ManifestFile, required: readonly Resolved[]): Reportable[] {
  const excluded = new Set(member.excludes.map(({ path, version }) => `${path} ${version}`));
  return required.flatMap(({ name, version, written }): Reportable[] => {
    const place = { file: member.file, line: written.line };
    if (!isExact(version)) {
      return [{ code: "unpinned", ...place, name, range: version, command: tidyCommand(member.file) }];
    }
    if (!excluded.has(`${written.path} ${written.version}`)) return [];
    const message =
      `${written.path} ${written.version} is both required and excluded, so Go would take another version`;
    return [{ code: "out-of-step", ...place, message, fix: tidyCommand(member.file) }];
  });
}

/**
 * The problems in one member's go.sum. `known` has the checksums of the whole workspace, since Go accepts any of them.
 */
export function sumFindings(
  file: string,
  required: readonly Resolved[],
  sums: Sums | "absent" | undefined,
  known: Sums["hashes"],
): Reportable[] {
  if (sums === undefined) return [];
  const fix = tidyCommand(file);
  const unlisted = required.filter(({ name, version, written }) =>
    isVersion(version) && !known.has(`${name} ${version}`) && !known.has(`${written.path} ${written.version}`)
  );
  if (sums === "absent") {
    // This is not a `no-lock` finding, because go.mod alone decides the versions.
    const message = "has no go.sum, so no checksum pins the content of its versions";
    return unlisted.length > 0 ? [{ code: "unpinned", file: required[0].member.file, message, fix }] : [];
  }
  if (sums.malformedLine) {
    const message = "expected `<module> <version> h1:<hash>`";
    return [{ code: "unreadable", file, line: sums.malformedLine, message, fix: `delete the line, then run ${fix}` }];
  }
  if (sums.newerLine) return [{ code: "newer-format", file, line: sums.newerLine, feature: "checksums newer than h1" }];
  // An indirect module that the build never loads needs no checksum.
  const direct = unlisted.filter(({ written }) => !written.indirect);
  const mismatches = direct.map(({ name, version }) => `${name} ${version} has no checksum`);
  return [{ code: "out-of-step", file, mismatches, command: fix }];
}

/** The `replace` lines, except those that only link the workspace's own modules. */
export function replacementFindings({ work, members }: Workspace): Reportable[] {
  const internal = new Set(members.map((member) => member.module));
  return [...work ? [work] : [], ...members].flatMap(({ file, replaces }) =>
    replaces.filter(({ path }) => !internal.has(path)).map((replacement) => overrideFinding(file, replacement))
  );
}

function overrideFinding(file: string, { path, version, by, line }: Replacement): Reportable {
  const replaced = version ? `${path}@${version}` : path;
  return {
    code: "override",
    file,
    line,
    name: replaced,
    effect: "replaced",
    to: by.version ? `${by.path} ${by.version}` : `the folder ${by.path}`,
    fix: goCommand(file, `${file === "go.work" ? "work" : "mod"} edit -dropreplace=${shellQuote(replaced)}`),
  };
}

function goCommand(file: string, command: string): string {
  const folder = posix.dirname(file);
  return folder === "." ? `go ${command}` : `go -C ${shellQuote(folder)} ${command}`;
}
