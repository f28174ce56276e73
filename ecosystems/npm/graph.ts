import { shellQuote } from "../../kit.ts";
import type { Edge, Graph, LockedPackage } from "../../plugin.ts";
import { addCommand, type Lockfile } from "./lockfile.ts";
import { admits } from "./locks/entry.ts";
import type { Entry, Requirement } from "./locks/types.ts";
import type { ResolvedProject } from "./resolve.ts";
import { describeEntry, nodeId } from "./rows.ts";
import { parseSpecifier } from "./specifier.ts";

/** Builds the graph of every external package in the lockfiles in use, and reports unmet peer dependencies. */
export async function buildGraph(resolved: ResolvedProject): Promise<Graph> {
  const packages: LockedPackage[] = [];
  for (const [lockfile, direct] of resolved.lockfiles) {
    const entries = new Set([...lockfile.lock?.entries() ?? [], ...direct.flatMap(({ entry }) => entry ?? [])]);
    // A Set's iterator also visits what is added during the loop.
    for (const entry of entries) {
      if (entry.isLocal) continue;
      const edges = new Map<Entry, Edge>();
      for (const requirement of entry.requirements()) {
        if (lockfile.lock?.resolvesPeers) checkPeer(lockfile, entry, requirement, resolved);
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
        if (entry && target) checkPeer(lockfile, entry, { ...requirement, target }, resolved);
      }
    }
  }
  const unread = resolved.resolutions.find(({ lockfile, isInternal }) => !lockfile?.lock && !isInternal);
  if (!unread) return { packages };
  const command = `${unread.declared.section === "imports" ? "deno" : resolved.manager} install`;
  return { packages, incomplete: `no readable lockfile gives the indirect dependencies; \`${command}\` writes one` };
}

function requiredRange({ name, range }: Requirement): string | undefined {
  if (!range?.includes(":") && !range?.includes("/")) return range;
  const specifier = parseSpecifier(name, range);
  return specifier.kind === "registry" ? specifier.range : undefined;
}

/** Reports a peer range that is unmet, unless the project overrides or ignores that peer. */
function checkPeer({ file, manager }: Lockfile, entry: Entry, wanted: Requirement, resolved: ResolvedProject): void {
  const { name, target, peer } = wanted;
  const { project, semver, forced, ignoredPeers } = resolved;
  const range = peer && requiredRange(wanted);
  if (!range || forced.has(name)) return;
  if (target ? admits(semver, range, target.version) : peer === "optional") return;
  if (ignoredPeers.some((text) => text.endsWith("*") ? name.startsWith(text.slice(0, -1)) : text === name)) return;
  const found = target ? `${target.version} is locked` : "none is locked";
  const message = `${entry.name} ${entry.version ?? "from git"} needs the peer ${name} ${range}, but ${found}`;
  const fix = `${addCommand(manager)} ${shellQuote(`${name}@${range}`)}`;
  project.report({ code: "unmet-peer", file, message, fix });
}
