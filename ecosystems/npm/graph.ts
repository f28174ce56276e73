import { shellQuote } from "../../kit.ts";
import type { Edge, Finding, Graph, LockedPackage, Project } from "../../plugin.ts";
import { addCommand, type Lockfile, type Manager } from "./lockfile.ts";
import type { Entry, LockContext, Requirement } from "./locks/types.ts";
import type { ResolvedProject } from "./resolve.ts";
import { describeEntry, nodeId } from "./rows.ts";
import { parseSpecifier } from "./specifier.ts";
import { admits } from "./versions.ts";

interface GraphContext extends LockContext {
  readonly ignoredPeers: readonly string[];
}

/** Builds the graph of every external package in the lockfiles in use, and reports unmet peer dependencies. */
export async function buildGraph(
  resolved: ResolvedProject,
  manager: Manager,
  context: GraphContext,
  project: Project,
): Promise<Graph> {
  const packages: LockedPackage[] = [];
  const byLock = Map.groupBy(resolved.resolutions, ({ lockfile }) => lockfile);
  for (const lockfile of resolved.lockfiles) {
    const direct = byLock.get(lockfile) ?? [];
    const entries = new Set([...lockfile.lock?.entries() ?? [], ...direct.flatMap(({ entry }) => entry ?? [])]);
    const checkPeer = (entry: Entry, wanted: Requirement): void => {
      const range = wanted.peer && requiredRange(wanted);
      if (range && isUnmetPeer(wanted, range, context)) project.report(unmetPeer(lockfile, entry, wanted, range));
    };
    // A Set's iterator also visits what is added during the loop.
    for (const entry of entries) {
      if (entry.isLocal) continue;
      const edges = new Map<Entry, Edge>();
      for (const requirement of entry.requirements()) {
        if (lockfile.lock?.resolvesPeers) checkPeer(entry, requirement);
        if (!requirement.target || requirement.target.isLocal || edges.has(requirement.target)) continue;
        const constraint = requiredRange(requirement);
        entries.add(requirement.target);
        edges.set(requirement.target, { node: nodeId(lockfile, requirement.target), ...constraint && { constraint } });
      }
      packages.push({ id: nodeId(lockfile, entry), ...await describeEntry(entry), dependencies: [...edges.values()] });
    }
    if (lockfile.lock?.resolvesPeers) continue;
    // The member that depends on a package provides its peers.
    const provided = new Map(direct.map(({ declared, entry }) => [`${declared.folder}\0${declared.key}`, entry]));
    for (const { declared, entry } of direct) {
      for (const requirement of entry?.requirements() ?? []) {
        const target = provided.get(`${declared.folder}\0${requirement.name}`);
        if (entry && target) checkPeer(entry, { ...requirement, target });
      }
    }
  }
  const unread = resolved.resolutions.find(({ lockfile, isInternal }) => !lockfile?.lock && !isInternal);
  if (!unread) return { packages };
  const command = `${unread.declared.section === "imports" ? "deno" : manager} install`;
  return { packages, incomplete: `no readable lockfile gives the indirect dependencies; \`${command}\` writes one` };
}

function requiredRange({ name, range }: Requirement): string | undefined {
  if (!range?.includes(":") && !range?.includes("/")) return range;
  const specifier = parseSpecifier(name, range);
  return specifier.kind === "registry" ? specifier.range : undefined;
}

/** Whether a peer range is unmet, and the project neither overrides nor ignores that peer. */
function isUnmetPeer({ name, target, peer }: Requirement, range: string, context: GraphContext): boolean {
  if (context.overrides.has(name)) return false;
  if (target ? admits(context.semver, range, target.version) : peer === "optional") return false;
  return !context.ignoredPeers.some((text) => text.endsWith("*") ? name.startsWith(text.slice(0, -1)) : text === name);
}

function unmetPeer({ file, manager }: Lockfile, entry: Entry, { name, target }: Requirement, range: string): Finding {
  const found = target ? `${target.version} is locked` : "none is locked";
  const message = `${entry.name} ${entry.version ?? "from git"} needs the peer ${name} ${range}, but ${found}`;
  return { code: "unmet-peer", file, message, fix: `${addCommand(manager)} ${shellQuote(`${name}@${range}`)}` };
}
