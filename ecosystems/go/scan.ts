import { posix } from "node:path";
import { shellQuote } from "../../kit.ts";
import type { Dependency, Graph, Project, Reportable, Scan } from "../../plugin.ts";
import { parseSums, type Sums, zipChecksums } from "./lockfile.ts";
import { describeReplacement } from "./manifest.ts";
import { nameProblem } from "./names.ts";
import { isExact, isVersion } from "./versions.ts";
import {
  type ManifestFile,
  readWorkspace,
  type Resolved,
  resolveRequirements,
  sumFile,
  type Workspace,
} from "./workspace.ts";

const WORK_SUMS = "go.work.sum";
const INCOMPLETE = "go.mod lists modules but not which needs which, and before Go 1.17 not every indirect one; " +
  "`go mod graph` shows the whole graph";

/** Reads go.work, go.mod and go.sum. */
export async function scan(project: Project): Promise<Scan> {
  const workspace = await readWorkspace(project);
  const sumFiles = await readSums(project, workspace);
  // Go accepts a checksum from any sum file of the workspace.
  const hashes: Sums["hashes"] = new Map();
  for (const sums of sumFiles.values()) {
    for (const [key, hash] of sums?.hashes ?? []) hashes.set(key, hashes.get(key) ?? hash);
  }
  const required = (await resolveRequirements(workspace, project.host)).filter((each) => isFetchable(project, each));

  for (const [member, own] of Map.groupBy(required, (each) => each.member)) {
    reportRequirements(project, member, own);
    const file = sumFile(member);
    const sums = sumFiles.get(file);
    const unlisted = own.filter(({ name, version, written }) =>
      isVersion(version) && !hashes.has(`${name} ${version}`) && !hashes.has(`${written.path} ${written.version}`)
    );
    if (sums) project.report(sumFinding(file, sums, unlisted));
    else if (unlisted.length > 0 && !sumFiles.has(file) && !sumFiles.has(WORK_SUMS)) {
      // This is not a `no-lock` finding, because go.mod alone decides the versions.
      const message = "has no go.sum, so no checksum pins the content of its versions";
      project.report({ code: "unpinned", file: member.file, message, fix: tidyCommand(file) });
    }
  }
  reportReplacements(project, workspace);

  return {
    dependencies: required.filter((each) => !each.written.indirect).map((each) => toDependency(each, hashes, project)),
    locks: [...sumFiles.keys()].map((file) => ({ file, command: tidyCommand(file) })),
    graph: project.wantsGraph ? buildGraph(required, hashes) : undefined,
  };
}

/** Reads each sum file that exists. An unreadable one maps to `undefined`. */
async function readSums(project: Project, { work, members }: Workspace): Promise<Map<string, Sums | undefined>> {
  const files = [...members.map(sumFile), ...work ? [WORK_SUMS] : []];
  const found = await Promise.all(files.map(async (file): Promise<[string, Sums | undefined][]> => {
    const text = await project.text(file);
    if (text !== undefined) return [[file, parseSums(text)]];
    return await project.exists(file) ? [[file, undefined]] : [];
  }));
  return new Map(found.flat());
}

function isFetchable(project: Project, { name, member: { file }, written: { line } }: Resolved): boolean {
  const problem = nameProblem(name);
  if (problem === undefined) return true;
  const fix = "correct the path, or `replace` it with a folder";
  project.report({ code: "unresolved", file, line, message: `${name} cannot be fetched: ${problem}`, fix });
  return false;
}

function toDependency(each: Resolved, hashes: Sums["hashes"], project: Project): Dependency {
  const { name, version, written } = each;
  const isPinned = isExact(version);
  return {
    name,
    version: isPinned ? version : null,
    // `require` gives a minimum, while `replace` allows that one version alone.
    constraint: version.startsWith("v") && isPinned && !each.isReplaced ? `>=${version}` : version,
    category: "runtime",
    manifest: each.member.file,
    alias: name === written.path ? undefined : written.path,
    checksums: zipChecksums(each, hashes),
    node: project.wantsGraph && isPinned ? nodeId(each) : undefined,
  };
}

/** A required module's id in the graph. */
function nodeId({ name, version }: Resolved): string {
  return `${name}@${version}`;
}

/** The required modules, without edges. */
function buildGraph(required: readonly Resolved[], hashes: Sums["hashes"]): Graph {
  const byId = new Map(required.filter((each) => isExact(each.version)).map((each) => [nodeId(each), each]));
  const packages = [...byId].map(([id, each]) => (
    { id, name: each.name, version: each.version, checksums: zipChecksums(each, hashes), dependencies: [] }
  ));
  return { packages, incomplete: packages.length > 0 ? INCOMPLETE : undefined };
}

/** Reports the requirements that are not an exact version, or that the same file excludes. */
function reportRequirements(project: Project, { file, excludes }: ManifestFile, required: readonly Resolved[]): void {
  const excluded = new Set(excludes.map(({ path, version }) => `${path} ${version}`));
  const command = tidyCommand(file);
  for (const { name, version, written } of required) {
    const { line } = written;
    const requirement = `${written.path} ${written.version}`;
    if (!isExact(version)) project.report({ code: "unpinned", file, line, name, range: version, command });
    else if (excluded.has(requirement)) {
      const message = `${requirement} is both required and excluded, so Go would take another version`;
      project.report({ code: "out-of-step", file, line, message, fix: command });
    }
  }
}

/** What is wrong in one member's go.sum. `unlisted` are the member's requirements that have no checksum. */
function sumFinding(file: string, sums: Sums, unlisted: readonly Resolved[]): Reportable {
  const command = tidyCommand(file);
  if (sums.malformedLine) {
    const message = "expected `<module> <version> h1:<hash>`";
    return { code: "unreadable", file, line: sums.malformedLine, message, fix: `delete the line, then run ${command}` };
  }
  if (sums.newerLine) return { code: "newer-format", file, line: sums.newerLine, feature: "checksums newer than h1" };
  // An indirect module that the build never loads needs no checksum.
  const direct = unlisted.filter(({ written }) => !written.indirect);
  const mismatches = direct.map(({ name, version }) => `${name} ${version} has no checksum`);
  return { code: "out-of-step", file, mismatches, command };
}

/** Reports the `replace` lines, except those that only link the workspace's own modules. */
function reportReplacements(project: Project, { work, members }: Workspace): void {
  const internal = new Set(members.map((member) => member.module));
  for (const { file, replaces } of work ? [work, ...members] : members) {
    for (const { path, version, by, line } of replaces.filter(({ path }) => !internal.has(path))) {
      const name = version ? `${path}@${version}` : path;
      const to = describeReplacement(by);
      const fix = goCommand(file, `${file === "go.work" ? "work" : "mod"} edit -dropreplace=${shellQuote(name)}`);
      project.report({ code: "override", file, line, name, effect: "replaced", to, fix });
    }
  }
}

/** The command that updates this go.mod or sum file. */
function tidyCommand(file: string): string {
  return file === WORK_SUMS ? "go work sync" : goCommand(file, "mod tidy");
}

function goCommand(file: string, command: string): string {
  const folder = posix.dirname(file);
  return folder === "." ? `go ${command}` : `go -C ${shellQuote(folder)} ${command}`;
}
