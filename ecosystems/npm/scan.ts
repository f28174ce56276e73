import { posix } from "node:path";
import type { Project, Scan } from "../../plugin.ts";
import { reportDeclarations, reportLocks, reportOverrides } from "./findings.ts";
import { packageDeclarations, parseCatalogs, readImports } from "./manifest.ts";
import { exactVersion } from "./names.ts";
import { ignoredPeers, type Override, parseOverrides } from "./overrides.ts";
import { applyLocks } from "./resolve.ts";
import { buildRow } from "./rows.ts";
import { type Member, readMember, readMembers, readWorkspace } from "./workspace.ts";

/** Reads a project of npm, pnpm, Yarn, Bun or Deno. */
export async function scan(project: Project): Promise<Scan> {
  const [workspace, semver] = await Promise.all([readWorkspace(project), project.host.semver()]);
  const members = await readMembers(project, workspace);
  const catalogs = parseCatalogs(workspace);
  const overrides = parseOverrides(workspace);
  const declarations = members.flatMap((member) => packageDeclarations(member, catalogs, project));
  const imports = await Promise.all(members.map((member) => readImports(member, project)));
  const linked = await readLinked(project, workspace.root);
  const resolved = await applyLocks([...declarations, ...imports.flat()], {
    ...workspace,
    project,
    semver,
    members,
    overrides,
    forced: forcedRanges(overrides),
    ignoredPeers: ignoredPeers(workspace),
    internal: memberVersions([...members, ...linked]),
  });
  reportLocks(resolved);
  reportDeclarations(resolved);
  reportOverrides(resolved);

  const rows = await Promise.all(resolved.resolutions.map((resolution) => buildRow(resolution, project)));
  return {
    dependencies: rows.filter((row) => row !== undefined),
    locks: [...resolved.lockfiles.keys()].map(({ file, manager }) => ({ file, command: `${manager} install` })),
    ...project.wantsGraph && { graph: await (await import("./graph.ts")).buildGraph(resolved) },
  };
}

/** Reads the folders that Deno's `links` (`patch` in older versions) uses in place of published packages. */
function readLinked(project: Project, { deno }: Member): Promise<Member[]> {
  if (!deno) return Promise.resolve([]);
  const section = deno.data.at("links").exists ? "links" : "patch";
  const fix = "once it is not needed, remove the entry, then run `deno install`";
  const folders = deno.data.at(section).strings();
  return Promise.all(folders.map((folder) => {
    const message = `${folder} replaces a published package`;
    project.report({ code: "override", file: deno.file, keys: [section], message, fix });
    return readMember(project, posix.normalize(folder));
  }));
}

function forcedRanges(overrides: readonly Override[]): Map<string, string[]> {
  const byName = Map.groupBy(overrides.filter(({ isPatch }) => !isPatch), ({ name }) => name);
  return new Map(byName.entries().map(([name, rules]) => [name, rules.map(({ value }) => value)]));
}

function memberVersions(members: readonly Member[]): Map<string, string | null> {
  const versions = new Map<string, string | null>();
  for (const { folder, node, deno } of members) {
    // A package outside a workspace may depend on an earlier release of itself.
    const own = folder === "" && members.length === 1 ? undefined : node;
    for (const [registry, manifest] of [["npm", own], ["jsr", deno]] as const) {
      const name = manifest?.data.at("name").text();
      if (name) versions.set(`${registry}:${name}`, exactVersion(manifest?.data.at("version").text()) ?? null);
    }
  }
  return versions;
}
