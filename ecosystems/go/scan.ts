import { posix } from "node:path";
import type { Dependency, Project, Scan } from "../../plugin.ts";
import { needFindings, replacementFindings, sumFindings, tidyCommand } from "./findings.ts";
import { graphOf, nodeOf } from "./graph.ts";
import { checksumsOf, parseSums, type Sums } from "./lockfile.ts";
import { nameProblem } from "./names.ts";
import { externalNeeds, type Need } from "./resolve.ts";
import { isExact, versionScheme } from "./versions.ts";
import { type ManifestFile, readWorkspace, type Workspace } from "./workspace.ts";

/** Reads go.work, go.mod and go.sum. */
export async function scan(project: Project): Promise<Scan> {
  const workspace = await readWorkspace(project);
  const [sumFiles, compare] = await Promise.all([readSums(project, workspace), orderFor(project, workspace)]);
  const hashes = mergeHashes(sumFiles.values());
  const needs = externalNeeds(workspace, compare).filter((need) => isFetchable(project, need));

  const findings = [...Map.groupBy(needs, (need) => need.member)].flatMap(([member, own]) => {
    const file = sumFileOf(member);
    const isAbsent = !sumFiles.has(file) && !sumFiles.has("go.work.sum");
    return [...needFindings(member, own), ...sumFindings(file, own, isAbsent ? "absent" : sumFiles.get(file), hashes)];
  });
  for (const finding of [...findings, ...replacementFindings(workspace)]) project.report(finding);

  return {
    dependencies: needs.filter((need) => !need.written.indirect).map((need) => rowOf(need, hashes, project)),
    locks: [...sumFiles.keys()].map((file) => ({ file, command: tidyCommand(file) })),
    graph: project.wantsGraph ? graphOf(needs, hashes) : undefined,
  };
}

function sumFileOf(member: ManifestFile): string {
  return posix.join(posix.dirname(member.file), "go.sum");
}

/** Each sum file that exists; `undefined` stands for one that cannot be read. */
async function readSums(project: Project, { work, members }: Workspace): Promise<Map<string, Sums | undefined>> {
  const files = [...members.map(sumFileOf), ...work ? ["go.work.sum"] : []];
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

/** Versions need ordering only where a module is required twice, so the library is rarely loaded. */
async function orderFor(project: Project, { members }: Workspace): Promise<(a: string, b: string) => number> {
  const hasRepeats = members.some(({ requires }) => new Set(requires.map(({ path }) => path)).size < requires.length);
  return hasRepeats ? versionScheme(await project.host.semver()).compare : () => 0;
}

function isFetchable(project: Project, { name, member, written }: Need): boolean {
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

function rowOf(need: Need, hashes: Sums["hashes"], project: Project): Dependency {
  const { name, version, written } = need;
  const isSettled = isExact(version);
  return {
    name,
    version: isSettled ? version : null,
    // `require` gives a minimum, while `replace` allows that one version alone.
    constraint: version.startsWith("v") && isSettled && !need.isReplaced ? `>=${version}` : version,
    category: "runtime",
    manifest: need.member.file,
    alias: name === written.path ? undefined : written.path,
    checksums: checksumsOf(need, hashes),
    node: project.wantsGraph && isSettled ? nodeOf(need) : undefined,
  };
}
