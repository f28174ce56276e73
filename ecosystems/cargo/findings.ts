import type { Fact, FileLocation, LockMismatch, Reportable } from "../../plugin.ts";
import { type Lock, NEWEST_FORMAT } from "./lockfile.ts";
import type { Override, Requirement } from "./manifest.ts";
import { describeSource, type Resolved } from "./resolve.ts";
import type { Workspace } from "./workspace.ts";

const UPDATE = "cargo update --workspace";

/** Members that are missing, and dependencies that cannot be read. */
export function workspaceFindings({ root, members, missing }: Workspace): Reportable[] {
  if (root.entries().length === 0) {
    return [{ code: "unreadable", file: "Cargo.toml", message: "is empty", fix: "restore it from git" }];
  }
  const absent = missing.map((folder): Reportable => ({
    code: "unresolved",
    file: "Cargo.toml",
    message: `the member ${folder} has no Cargo.toml`,
    fix: "restore it, or remove it from `members`",
  }));
  const unreadable = members.flatMap(({ file, entries }) =>
    entries.flatMap(({ key, keys, request }): Reportable[] => {
      if (typeof request !== "string") return [];
      const message = `the dependency ${key} cannot be worked out: ${request}`;
      return [{ code: "unresolved", file, keys, message, fix: "correct the entry" }];
    })
  );
  return [...absent, ...unreadable];
}

/** A lockfile in a newer format may be misread, so its mismatches are not reported. */
export function lockFinding({ format }: Lock, mismatches: readonly LockMismatch[]): Fact {
  return format > NEWEST_FORMAT
    ? { code: "newer-format", file: "Cargo.lock", format, newestKnown: NEWEST_FORMAT }
    : { code: "out-of-step", file: "Cargo.lock", mismatches, command: UPDATE };
}

/** Reports a dependency that allows any version, or follows a branch. */
export function dependencyFindings({ member, entry, request, patch }: Resolved): Fact[] {
  if (request.path !== undefined || patch) return [];
  const { name, source, requirement = "*" } = request;
  const location = { file: member.file, keys: entry.keys };
  if (source?.kind === "git") return movingBranch(request, location);
  return requirement === "*" ? [{ code: "unpinned", ...location, name, fix: `cargo add ${name}@<version>` }] : [];
}

/** The patches and replacements of one file. */
export function overrideFindings(file: string, overrides: readonly Override[], lock: Lock | undefined): Fact[] {
  return overrides.flatMap(({ keys, table, request }): Fact[] => [{
    code: "override",
    file,
    keys,
    name: request.name,
    effect: "replaced",
    to: describeSource(request),
    setting: `[${table}]`,
    note: lock?.unusedPatches.has(request.name) ? "nothing uses it" : undefined,
    command: UPDATE,
  }, ...movingBranch(request, { file, keys })]);
}

function movingBranch({ name, source, followsBranch }: Requirement, location: FileLocation): Fact[] {
  if (!followsBranch || source?.kind !== "git") return [];
  const fix = `cargo add ${name} --git <url> --rev <commit>`;
  return [{ code: "moving-branch", ...location, name, branch: source.ref, fix }];
}
