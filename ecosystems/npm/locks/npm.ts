import type { Data } from "../../../plugin.ts";
import { SECTIONS } from "../manifest.ts";
import { npmNameOfJsr, splitName } from "../names.ts";
import { parseSpecifier } from "../specifier.ts";
import { createEntry, declaredNames, hasSourceChanged, LOCAL, memoize, newerThan, parseRequirements } from "./entry.ts";
import type { Entry, Lock } from "./types.ts";

const MODULES = "node_modules/";
/** Linux's PATH_MAX. It bounds the search on an untrusted path. */
const MAX_PATH_LENGTH = 4096;

/** Reads package-lock.json or npm-shrinkwrap.json, versions 1 to 3. */
export function readNpmLock(data: Data): Lock {
  const isFlat = data.at("packages").isTable;
  const records = isFlat ? new Map(data.at("packages").entries()) : flatten(data);

  const aliases = isFlat ? aliasesIn(records) : undefined;

  const entryAt = memoize((path): Entry => {
    const record = records.get(path);
    const start = path.lastIndexOf(MODULES);
    if (!record || start < 0) return LOCAL;
    if (record.at("link").boolean()) {
      // A link into a store, as the linked install strategy makes, leads to an external package.
      const target = record.at("resolved").text() ?? "";
      return target.includes(MODULES) && !records.get(target)?.at("link").exists ? entryAt(target) : LOCAL;
    }
    return createEntry({
      id: path,
      ...parseIdentity(aliases?.get(path) ?? path.slice(start + MODULES.length), record),
      integrity: record.at("integrity").text(),
      requirements: () => parseRequirements(record, (name) => resolve(path, name)),
    });
  });

  function resolve(from: string, name: string): Entry | undefined {
    const path = installedPath(records, from, name);
    return path === undefined ? undefined : entryAt(path);
  }

  return {
    newerFormat: newerThan(3, data.at("lockfileVersion")),
    resolvesPeers: isFlat,
    find: ({ folder, key }) => resolve(folder, key),
    declaredKeys: memoize((folder) => {
      const keys = isFlat ? declaredNames(records.get(folder)) : undefined;
      // If the root lists no dependency and has no members, the lockfile's copy of the manifest is not reliable.
      return keys?.size || folder || records.get("")?.at("workspaces").exists ? keys : undefined;
    }),
    isStale: (declared) => hasSourceChanged(declared, records.get(declared.folder)),
    roots: () => isFlat ? [] : findRoots(data, records),
    entries: () => records.keys().map(entryAt),
  };
}

/** Node's own search: each `node_modules` from the folder up to the root. */
function installedPath(records: ReadonlyMap<string, Data>, from: string, name: string): string | undefined {
  for (let folder = from.slice(0, MAX_PATH_LENGTH);; folder = folder.slice(0, Math.max(folder.lastIndexOf("/"), 0))) {
    const path = `${folder}${folder && "/"}${MODULES}${name}`;
    if (records.has(path)) return path;
    if (folder === "") return undefined;
  }
}

/** The real name of each package that a member installs under an alias, by path. Its record may omit the name. */
function aliasesIn(records: ReadonlyMap<string, Data>): Map<string, string> {
  const aliases = new Map<string, string>();
  for (const [folder, member] of records) {
    if (folder.includes(MODULES)) continue;
    for (const [key, value] of SECTIONS.flatMap(([section]) => member.at(section).entries())) {
      const text = value.text() ?? "";
      const specifier = text.startsWith("npm:") ? parseSpecifier(key, text) : undefined;
      if (specifier?.kind !== "registry") continue;
      const path = installedPath(records, folder, key);
      if (path) aliases.set(path, specifier.ecosystem ? npmNameOfJsr(specifier.name) : specifier.name);
    }
  }
  return aliases;
}

/** The top-level packages of version 1 that no other requires. The earliest lockfiles record no `requires`. */
function findRoots(lock: Data, records: ReadonlyMap<string, Data>): string[] {
  if (!lock.at("requires").boolean()) return [];
  const required = new Set(records.values().flatMap((record) => record.at("requires").entries().map(([name]) => name)));
  return lock.at("dependencies").entries().map(([name]) => name).filter((name) => !required.has(name));
}

/** Version 1 writes aliases, git addresses, URLs and paths in place of the version. */
function parseIdentity(key: string, record: Data): { name: string; version: string | undefined; resolved?: string } {
  const version = record.at("version").text();
  const resolved = record.at("resolved").string();
  if (version?.startsWith("npm:")) {
    const [name, aliased] = splitName(version.slice("npm:".length));
    return { name, version: aliased, resolved };
  }
  return { name: record.at("name").text() ?? key, version, resolved: version?.includes(":") ? version : resolved };
}

/** Gives version 1's nested records the paths that later versions use. */
function flatten(root: Data): Map<string, Data> {
  const records = new Map([["", root]]);
  // A Map's iterator also visits what is added during the loop.
  for (const [path, record] of records) {
    for (const [name, child] of record.at("dependencies").entries()) {
      if (child.isTable) records.set(`${path}${path && "/"}${MODULES}${name}`, child);
    }
  }
  return records;
}
