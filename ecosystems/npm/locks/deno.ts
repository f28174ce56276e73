import type { Data } from "../../../plugin.ts";
import { splitName } from "../names.ts";
import { parseImport, type Specifier } from "../specifier.ts";
import { createEntry, highestIn, memoize, newerThan } from "./entry.ts";
import type { Entry, Lock, LockContext, Requirement } from "./types.ts";

/** Reads deno.lock, versions 1 to 5. The first holds only URLs, and so no package. */
export function readDenoLock(data: Data, { semver }: LockContext): Lock {
  const tables = findTables(data);
  const entries = new Map<string, Entry>();
  const byName = new Map<string, Entry[]>();
  function add(registry: "npm" | "jsr", key: string, record: Data): Entry {
    const [name, rest] = splitName(key);
    const id = `${registry}:${key}`;
    const plain = createEntry({
      id,
      name,
      version: rest.split("_")[0],
      resolved: record.at("tarball").text(),
      integrity: record.at("integrity").text(),
      requirements: () => registry === "npm" ? npmRequirements(record) : jsrRequirements(record),
    });
    const entry: Entry = registry === "jsr" ? { ...plain, ecosystem: "jsr" } : plain;
    entries.set(id, entry);
    byName.getOrInsert(`${registry}:${name}`, []).push(entry);
    return entry;
  }
  for (const registry of ["npm", "jsr"] as const) {
    for (const [key, record] of tables[registry].entries()) add(registry, key, record);
  }

  const bySpecifier = new Map<string, Entry>();
  for (const [key, value] of tables.specifiers.entries()) {
    const text = /^(?:npm|jsr):/.test(key) ? key : `npm:${key}`;
    const registry = text.startsWith("jsr:") ? "jsr" : "npm";
    // The value is `1.0.0` since version 4, `npm:name@1.0.0` in version 3, and `name@1.0.0` in version 2.
    const resolved = value.text()?.replace(/^(?:npm|jsr):/, "") ?? "";
    const release = /^\d+\.\d+\.\d/.test(resolved) ? `${splitName(text.slice(4))[0]}@${resolved}` : resolved;
    if (!splitName(release)[1]) continue;
    // If the package has no record, the specifier still gives its version.
    const entry = entries.get(`${registry}:${release}`) ?? add(registry, release, tables[registry].at(release));
    bySpecifier.set(specifierKey(parseImport(text)), entry);
  }

  /** Each is `name`, `name@version` where several are locked, or `alias@npm:name@version`. */
  function npmRequirements(record: Data): Requirement[] {
    const texts = ["dependencies", "optionalDependencies", "optionalPeers"].flatMap((section) => {
      const list = record.at(section);
      return list.isTable ? list.entries().map(([, id]) => id.text() ?? "") : list.strings();
    });
    return texts.map((text) => {
      const [name, rest] = splitName(text);
      const id = rest.startsWith("npm:") ? rest : `npm:${text}`;
      return { name, target: entries.get(id) ?? byName.get(id)?.[0] };
    });
  }

  /** Each is a specifier, without its range where only one is locked. */
  function jsrRequirements(record: Data): Requirement[] {
    return record.at("dependencies").strings().map((text) => {
      const [name, range] = splitName(text.slice(4));
      const target = bySpecifier.get(specifierKey(parseImport(text))) ?? byName.get(text)?.[0];
      return { name, range: range || undefined, target };
    });
  }

  const workspace = data.at("workspace");
  const recorded = memoize((folder) => {
    const member = folder ? workspace.at("members", folder) : workspace;
    return new Set(recordedSpecifiers(member).map(specifierKey));
  });

  return {
    newerFormat: newerThan(5, data.at("version")),
    find: ({ specifier }) => specifier.kind === "registry" ? bySpecifier.get(specifierKey(specifier)) : undefined,
    nearest({ specifier, folder }) {
      if (specifier.kind !== "registry") return undefined;
      const name = `${specifier.ecosystem ?? "npm"}:${specifier.name}`;
      const earlier = recorded(folder).values().find((key) => key.startsWith(`${name}@`));
      return highestIn(specifier.range, byName.get(name) ?? [], semver) ?? bySpecifier.get(earlier ?? "");
    },
    // Deno may lock only the imports that the code uses, but it lists them all.
    isStale({ specifier, folder, file, category }) {
      const isListed = workspace.exists && category !== "optional" && /(?:^|\/)(?:deno|package)\.jsonc?$/.test(file);
      if (!isListed || specifier.kind !== "registry") return false;
      const key = specifierKey(specifier);
      return !recorded(folder).has(key) && !bySpecifier.has(key);
    },
    roots: () =>
      [workspace, ...workspace.at("members").entries().map(([, member]) => member)].flatMap(recordedSpecifiers)
        .flatMap((specifier) => specifier.kind === "registry" ? specifier.name : []),
    entries: () => entries.values(),
  };
}

/** What a member's deno.json and package.json asked for when the lockfile was written. */
function recordedSpecifiers(member: Data): Specifier[] {
  return [member, member.at("packageJson")].flatMap((holder) => holder.at("dependencies").strings()).map(parseImport);
}

function findTables(data: Data): Record<"specifiers" | "npm" | "jsr", Data> {
  if (data.at("version").number() === 2) {
    return { specifiers: data.at("npm", "specifiers"), npm: data.at("npm", "packages"), jsr: data.at("jsr") };
  }
  const holder = data.at("packages").isTable ? data.at("packages") : data;
  return { specifiers: holder.at("specifiers"), npm: holder.at("npm"), jsr: holder.at("jsr") };
}

function specifierKey(specifier: Specifier): string {
  if (specifier.kind !== "registry") return "unknown";
  return `${specifier.ecosystem ?? "npm"}:${specifier.name}@${canonicalRange(specifier.range)}`;
}

/** One spelling for equal simple ranges. deno.lock writes `^0.5.6` as `~0.5.6`, and `^2.0.0` as `2`. */
export function canonicalRange(range: string): string {
  const match = /^([~^=]?)v?(\d+)(?:\.(\d+|[x*]))?(?:\.(\d+|[x*]))?(-[\w.-]+)?$/i.exec(range);
  if (!match) return range === "x" ? "*" : range;
  const [, operator, major, minor, patch, prerelease = ""] = match;
  const given = [major, minor, patch].filter((part) => /^\d/.test(part ?? "")).map(Number);
  const firstNonZero = given.findIndex((part) => part > 0) + 1 || given.length;
  const fixedParts = operator === "^" ? firstNonZero : operator === "~" ? Math.min(given.length, 2) : given.length;
  return `${[...given, 0, 0].slice(0, 3).join(".")}${prerelease}/${fixedParts}`;
}
