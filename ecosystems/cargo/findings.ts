import type { Files, Finding } from "../../plugin.ts";
import { declarationLines } from "./lines.ts";
import { type Lock, NEWEST_FORMAT } from "./lockfile.ts";
import type { Override, Requirement } from "./manifest.ts";
import { describeSource, type Resolved } from "./resolve.ts";
import type { Workspace } from "./workspace.ts";

/** A finding whose line is still to be looked up, as a key of {@linkcode declarationLines}. */
export type Unplaced = Finding & { readonly about?: string };

/** Members that are not there, and entries that cannot be read. */
export function workspaceFindings({ root, members, missing }: Workspace): Unplaced[] {
  if (root.entries().length === 0) {
    return [{ code: "unreadable", file: "Cargo.toml", message: "is empty", fix: "restore it from git" }];
  }
  const absent = missing.map((folder): Unplaced => ({
    code: "unresolved",
    file: "Cargo.toml",
    message: `the member ${folder} has no Cargo.toml`,
    fix: "restore it, or take it out of `members`",
  }));
  const unread = members.flatMap(({ file, entries }) =>
    entries.flatMap(({ key, request }): Unplaced[] => {
      if (typeof request !== "string") return [];
      const message = `the dependency ${key} cannot be worked out: ${request}`;
      return [{ code: "unresolved", file, about: `dependency ${key}`, message, fix: "correct the entry" }];
    })
  );
  return [...absent, ...unread];
}

/** A lock that is newer than we know, or that disagrees with the manifests. */
export function lockFindings(lock: Lock, disagreements: readonly string[]): Unplaced[] {
  const file = "Cargo.lock";
  if (lock.format > NEWEST_FORMAT) {
    const message = `has format ${lock.format}, which is newer than any known, and was read as format ${NEWEST_FORMAT}`;
    return [{ code: "newer-format", file, message, fix: "update study-deps" }];
  }
  const [first, ...others] = new Set(disagreements);
  if (first === undefined) return [];
  const message = `is out of step: ${first}${others.length > 0 ? ` (and ${others.length} more)` : ""}`;
  return [{ code: "out-of-step", file, message, fix: "cargo update --workspace" }];
}

/** Dependencies that allow any version, or follow a branch. */
export function dependencyFindings({ member, entry, request, patch }: Resolved): Unplaced[] {
  if (request.path !== undefined || patch) return [];
  const place = { file: member.file, about: `dependency ${entry.key}` };
  if (request.followsBranch) return [{ ...movingBranch(request), ...place }];
  if (request.source?.kind === "git" || (request.requirement ?? "*") !== "*") return [];
  const message = `${request.name} may be any version`;
  return [{ code: "unpinned", ...place, message, fix: `cargo add ${request.name}@<version>` }];
}

/** The patches and replacements of one file. */
export function overrideFindings(file: string, overrides: readonly Override[], lock: Lock | undefined): Unplaced[] {
  return overrides.flatMap(({ key, table, request }): Unplaced[] => {
    const place = { file, about: `override ${key}` };
    const by = request.path === undefined ? describeSource(request.source) : `the folder ${request.path}`;
    const unused = lock?.unusedPatches.has(request.name) ? ", which nothing uses" : "";
    const message = `[${table}] takes ${request.name} from ${by}${unused}`;
    const fix = "once it is not needed, delete the entry and run `cargo update --workspace`";
    return [
      { code: "override", ...place, message, fix },
      ...request.followsBranch ? [{ ...movingBranch(request), ...place }] : [],
    ];
  });
}

function movingBranch({ name, source }: Requirement): Omit<Finding, "file"> {
  const branch = source?.kind === "git" && source.ref ? `the branch ${source.ref}` : "the default branch";
  return {
    code: "moving-branch",
    message: `${name} follows ${branch} of its repository`,
    fix: `cargo add ${name} --git <url> --rev <commit>`,
  };
}

/** Gives each finding its line. */
export async function place(findings: readonly Unplaced[], files: Files): Promise<Finding[]> {
  const named = new Set(findings.filter(({ about }) => about).map(({ file }) => file));
  const lines = new Map(
    await Promise.all([...named].map(async (file) => [file, declarationLines(await files.text(file) ?? "")] as const)),
  );
  return findings.map(({ about = "", ...finding }) => ({ ...finding, line: lines.get(finding.file)?.get(about) }));
}
