import { posix } from "node:path";
import type { Dependency, Graph, Project, Scan } from "../../plugin.ts";
import { replacementFindings, requirementFindings, sumFindings, tidyCommand } from "./findings.ts";
import { parseSums, type Sums, zipChecksums } from "./lockfile.ts";
import { nameProblem } from "./names.ts";
import { isExact, versionScheme } from "./versions.ts";
import { type ManifestFile, readWorkspace, type Resolved, resolveRequirements, type Workspace } from "./workspace.ts";

/** Reads go.work, go.mod and go.sum. */
export async function scan(project: Project): Promise<Scan> {
  const workspace = await readWorkspace(project);
  const [sumFiles, compare] = await Promise.all([readSums(project, workspace), loadComparator(project, workspace)]);
  const hashes = mergeHashes(sumFiles.values());
  const required = resolveRequirements(workspace, compare).filter((each) => isFetchable(project, each));

  const findings = [...Map.groupBy(required, (each) => each.member)].flatMap(([member, own]) => {
    const file = sumFile(member);
    const isAbsent = !sumFiles.has(file) && !sumFiles.has("go.work.sum");
    return [
      ...requirementFindings(member, own),
      ...sumFindings(file, own, isAbsent ? "absent" : sumFiles.get(file), hashes),
    ];
  });
  for (const finding of [...findings, ...replacementFindings(workspace)]) project.report(finding);

  return {
    dependencies: required.filter((each) => !each.written.indirect).map((each) => toDependency(each, hashes, project)),
    locks: [...sumFiles.keys()].map((file) => ({ file, command: tidyCommand(file) })),
    graph: project.wantsGraph ? buildGraph(required, hashes) : undefined,
  };
}

function sumFile(member: ManifestFile): string {
  return posix.join(posix.dirname(member.file), "go.sum");
}

/** Reads each sum file that exists. An unreadable one maps to `undefined`. */
async function readSums(project: Project, { work, members }: Workspace): Promise<Map<string, Sums | undefined>> {
  const files = [...members.map(sumFile), ...work ? ["go.work.sum"] : []];
  const found = await Promise.all(files.map(async (file): Promise<[string, Sums | undefined][]> => {
    const text = await project.text(file);
    if (text !== undefined) return [[file, parseSums(text)]];
    return await project.exists(file) ? [[file, undefined]] : [];
  }));
  return new Map(found.flat());
}

function mergeHashes(files: Iterable<Sums | undefined>): Sums["hashes"] {
  const merged: Sums["hashes"] = new Map();
  for (const sums of files) {
    for (const [key, hash] of sums?.hashes ?? []) merged.set(key, merged.get(key) ?? hash);
  }
  return merged;
}

/** Versions are compared only if a module is required twice, so load the semver library only then. */
async function loadComparator(project: Project, { members }: Workspace): Promise<(a: string, b: string) => number> {
  const hasRepeats = members.some(({ requires }) => new Set(requires.map(({ path }) => path)).size < requires.length);
  return hasRepeats ? versionScheme(await project.host.semver()).compare : () => 0;
}

function isFetchable(project: Project, { name, member, written }: Resolved): boolean {
  const problem = nameProblem(name);
  if (problem === undefined) return true;
  project.report({
    code: "unresolved",
    file: member.file,
    line: written.line,
    message: `${name} cannot be fetched: ${problem}`,
    fix: "correct the path, or `replace` it with a folder",
  });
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

const INCOMPLETE = "go.mod lists modules but not which needs which, and before Go 1.17 not every indirect one; " +
  "`go mod graph` shows the whole graph";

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
