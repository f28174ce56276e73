import type { Data } from "../../../plugin.ts";
import { exactVersion, splitName } from "../names.ts";
import { createEntry, declaredNames, hasSourceChanged, LOCAL, memoize, newerThan, parseRequirements } from "./entry.ts";
import type { Entry, Lock } from "./types.ts";

/** Only this many names of a key are searched, which bounds the work on untrusted input. */
const MAX_CHAIN_LENGTH = 100;

/** Reads bun.lock, whose keys are chains of names such as `parent/@scope/child`. */
export function readBunLock(data: Data): Lock {
  const records = new Map(data.at("packages").entries());

  const entryAt = memoize((id): Entry => {
    const record = records.get(id);
    if (!record) return LOCAL;
    const [name, resolution] = splitName(record.at(0).text() ?? "");
    const version = exactVersion(resolution);
    if (!version && !/^(?:[a-z+]+:|git@)/.test(resolution)) return LOCAL;
    // A registry's package is [id, address, details, integrity]; any other is [id, details, …].
    const address = record.at(1).string();
    const entry = createEntry({
      id,
      name,
      version,
      resolved: version ? address : resolution,
      integrity: record.at(version ? 3 : 2).string(),
      requirements: () => parseRequirements(record.at(version ? 2 : 1), (needed) => resolve(id, needed)),
    });
    const isBareRegistry = version && entry.source?.kind === "url" && !/\.tgz(?:$|\?)/.test(entry.source.url);
    return isBareRegistry ? { ...entry, source: { kind: "registry", registry: entry.source.url } } : entry;
  });

  function resolve(from: string, name: string): Entry | undefined {
    const chain = from.match(/(?:@[^/]*\/)?[^/]+/g) ?? [];
    for (let length = Math.min(chain.length, MAX_CHAIN_LENGTH); length >= 0; length--) {
      const id = [...chain.slice(0, length), name].join("/");
      if (records.has(id)) return entryAt(id);
    }
    return undefined;
  }

  return {
    newerFormat: newerThan(2, data.at("lockfileVersion")),
    resolvesPeers: true,
    find: ({ folder, key }) => resolve(folder && (data.at("workspaces", folder, "name").text() ?? ""), key),
    declaredKeys: memoize((folder) => declaredNames(data.at("workspaces", folder))),
    isStale: (declared) => hasSourceChanged(declared, data.at("workspaces", declared.folder)),
    entries: () => records.keys().map(entryAt),
  };
}
