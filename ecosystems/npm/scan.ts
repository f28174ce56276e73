import { posix } from "node:path";
import type { Project, Scan } from "../../plugin.ts";
import { catalogsOf } from "./catalogs.ts";
import { managerOf, reportDeclarations, reportLocks, reportOverrides } from "./findings.ts";
import { applyLocks } from "./lock_choice.ts";
import { importDeclarations, packageDeclarations } from "./manifest.ts";
import { exactVersion } from "./names.ts";
import { excusedPeers, type Override, overridesOf } from "./overrides.ts";
import { type Reporter, withReporter } from "./reporter.ts";
import { rowOf } from "./rows.ts";
import { type Member, readMember, readMembers, readWorkspace } from "./workspace.ts";

/** Reads a project of npm, pnpm, Yarn, Bun or Deno. */
export function scan(project: Project): Promise<Scan> {
  return withReporter(project, async (report) => {
    const [workspace, semver] = await Promise.all([readWorkspace(project), project.host.semver()]);
    const members = await readMembers(project, workspace);
    const catalogs = catalogsOf(workspace);
    const overrides = overridesOf(workspace);
    const declarations = members.flatMap((member) => packageDeclarations(member, catalogs, report));
    const imports = await Promise.all(members.map((member) => importDeclarations(member, project, report)));
    const linked = await readLinked(project, workspace.root, report);
    const context = {
      semver,
      excusedPeers: excusedPeers(workspace),
      overrides: forcedRanges(overrides),
      internal: versionsOf([...members, ...linked]),
    };

    const locked = await applyLocks(project, members, [...declarations, ...imports.flat()], context, report);
    const manager = managerOf(workspace, locked);
    reportLocks(locked, members, overrides, manager, report);
    reportDeclarations(locked.matches, manager, report);
    reportOverrides(overrides, manager, report);

    const rows = await Promise.all(locked.matches.map((match) => rowOf(match, project, project.wantsGraph)));
    return {
      dependencies: rows.filter((row) => row !== undefined),
      locks: locked.lockfiles.map(({ file, manager }) => ({ file, command: `${manager} install` })),
      ...project.wantsGraph && { graph: await (await import("./graph.ts")).graphOf(locked, manager, context, report) },
    };
  });
}

/** The folders that Deno's `links`, once `patch`, puts in place of published packages. */
function readLinked(project: Project, { deno }: Member, report: Reporter): Promise<Member[]> {
  if (!deno) return Promise.resolve([]);
  const section = deno.data.at("links").exists ? "links" : "patch";
  return Promise.all(
    deno.data.at(section).strings().map((folder) => {
      const fix = "to undo it, remove the entry and run `deno install`";
      report({ code: "override", file: deno.file, message: `${folder} replaces a published package`, fix }, [section]);
      return readMember(project, posix.normalize(folder));
    }),
  );
}

function forcedRanges(overrides: readonly Override[]): Map<string, string[]> {
  const byName = Map.groupBy(overrides.filter(({ isPatch }) => !isPatch), ({ name }) => name);
  return new Map(byName.entries().map(([name, rules]) => [name, rules.map(({ value }) => value)]));
}

function versionsOf(members: readonly Member[]): Map<string, string | null> {
  const versions = new Map<string, string | null>();
  for (const { folder, node, deno } of members) {
    // A lone package may depend on an earlier release of itself.
    const own = folder === "" && members.length === 1 ? undefined : node;
    for (const [registry, manifest] of [["npm", own], ["jsr", deno]] as const) {
      const name = manifest?.data.at("name").text();
      if (name) versions.set(`${registry}:${name}`, exactVersion(manifest?.data.at("version").text()) ?? null);
    }
  }
  return versions;
}
