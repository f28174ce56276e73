import type { Edge, Graph, LockedPackage } from "../../plugin.ts";
import type { Locked } from "./lock_choice.ts";
import { addCommand, type Lockfile, type Manager } from "./lockfile.ts";
import type { Entry, LockContext, Need } from "./locks/types.ts";
import { quoted, type Reporter } from "./reporter.ts";
import { describe, nodeId } from "./rows.ts";
import { parseSpecifier } from "./specifier.ts";
import { admits } from "./versions.ts";

interface GraphContext extends LockContext {
  readonly excusedPeers: readonly string[];
}

/** Every external package of the locks in force. Unmet peer ranges are reported on the way. */
export async function graphOf(
  locked: Locked,
  manager: Manager,
  context: GraphContext,
  report: Reporter,
): Promise<Graph> {
  const packages: LockedPackage[] = [];
  const byLock = Map.groupBy(locked.matches, ({ lockfile }) => lockfile);
  for (const lockfile of locked.lockfiles) {
    const direct = byLock.get(lockfile) ?? [];
    const entries = new Set([...lockfile.lock?.entries() ?? [], ...direct.flatMap(({ entry }) => entry ?? [])]);
    const checkPeer = peerChecker(lockfile, context, report);
    // A Set's iterator also visits what is added on the way.
    for (const entry of entries) {
      if (entry.isLocal) continue;
      const edges = new Map<Entry, Edge>();
      for (const need of entry.needs()) {
        if (lockfile.lock?.placesPeers) checkPeer(entry, need);
        if (!need.target || need.target.isLocal || edges.has(need.target)) continue;
        const constraint = rangeOf(need);
        entries.add(need.target);
        edges.set(need.target, { node: nodeId(lockfile, need.target), ...constraint && { constraint } });
      }
      packages.push({ id: nodeId(lockfile, entry), ...await describe(entry), dependencies: [...edges.values()] });
    }
    if (lockfile.lock?.placesPeers) continue;
    // The member that depends on a package provides its peers.
    const provided = new Map(direct.map(({ declared, entry }) => [`${declared.folder}\0${declared.key}`, entry]));
    for (const { declared, entry } of direct) {
      for (const need of entry?.needs() ?? []) {
        const target = provided.get(`${declared.folder}\0${need.name}`);
        if (entry && target) checkPeer(entry, { ...need, target });
      }
    }
  }
  const unread = locked.matches.find(({ lockfile, isInternal }) => !lockfile?.lock && !isInternal);
  if (!unread) return { packages };
  const command = `${unread.declared.section === "imports" ? "deno" : manager} install`;
  return { packages, incomplete: `no readable lockfile gives the indirect dependencies; \`${command}\` writes one` };
}

function rangeOf({ name, range }: Need): string | undefined {
  if (!range?.includes(":") && !range?.includes("/")) return range;
  const specifier = parseSpecifier(name, range);
  return specifier.kind === "registry" ? specifier.range : undefined;
}

function peerChecker(lockfile: Lockfile, context: GraphContext, report: Reporter): (entry: Entry, need: Need) => void {
  const seen = new Set<string>();
  const add = addCommand(lockfile.manager);
  return (entry, need) => {
    const { name, target, peer } = need;
    const range = peer && rangeOf(need);
    if (!range || context.overrides.has(name)) return;
    if (target ? admits(context.semver, range, target.version) : peer === "optional") return;
    if (context.excusedPeers.some((text) => text.endsWith("*") ? name.startsWith(text.slice(0, -1)) : text === name)) {
      return;
    }
    const found = target ? `${target.version} is locked` : "none is locked";
    const message = `${entry.name} ${entry.version ?? "from git"} needs the peer ${name} ${range}, but ${found}`;
    if (seen.has(message)) return;
    seen.add(message);
    report({ code: "unmet-peer", file: lockfile.file, message, fix: `${add} ${quoted(`${name}@${range}`)}` });
  };
}
