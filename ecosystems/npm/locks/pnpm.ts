import type { Data } from "../../../plugin.ts";
import { remembered } from "../collections.ts";
import type { Declared } from "../manifest.ts";
import { splitName } from "../names.ts";
import { entryOf, keysOf, LOCAL, needsOf, newerThan } from "./entry.ts";
import type { Entry, Lock, LockContext, Need } from "./types.ts";

const INSTALLED_SECTIONS = ["dependencies", "devDependencies", "optionalDependencies"];

/** Reads pnpm-lock.yaml, versions 5 to 9. */
export function readPnpmLock(data: Data, { overrides }: LockContext): Lock {
  const isSlashed = (data.at("lockfileVersion").number() ?? 9) < 6;
  const packages = data.at("packages");
  const snapshots = data.at("snapshots").isTable ? data.at("snapshots") : packages;
  const hasHooks = data.at("pnpmfileChecksum").exists || data.at("packageExtensionsChecksum").exists;

  const entryAt = remembered((id): Entry => {
    const plainId = withoutPeers(id);
    const record = packages.at(id).exists ? packages.at(id) : packages.at(plainId);
    const [name, version] = isSlashed ? splitSlashed(id) : splitName(plainId.replace(/^\//, ""));
    if (/^(?:file|runtime):/.test(version) || id.startsWith("file:")) return LOCAL;
    return entryOf({
      id,
      name: record.at("name").text() ?? name,
      version: record.at("version").text() ?? version,
      resolved: addressOf(record.at("resolution")),
      integrity: record.at("resolution", "integrity").text(),
      needs: () => needsAt(snapshots.at(id), record),
    });
  });

  /** A reference is a version, with any peers, or else a whole key. */
  function resolve(name: string, reference: string | undefined): Entry | undefined {
    if (!reference) return undefined;
    if (/^(?:link|file):/.test(reference)) return LOCAL;
    const id = [`${name}@${reference}`, `/${name}${isSlashed ? "/" : "@"}${reference}`, reference]
      .find((key) => snapshots.at(key).raw !== undefined);
    if (id) return entryAt(id);
    // The importer alone still says which version or commit it is.
    const address = addressIn(withoutPeers(reference));
    if (address) return entryOf({ id: reference, name, version: undefined, resolved: address, needs: () => [] });
    if (/^\d/.test(reference)) return entryAt(`/${name}${isSlashed ? "/" : "@"}${reference}`);
    return /^\/|.@\d/.test(reference) ? entryAt(reference) : undefined;
  }

  /** pnpm lists resolved peers among the dependencies, and keeps no range but theirs. */
  function needsAt(snapshot: Data, record: Data): Need[] {
    const peers = needsOf(record, () => undefined, ["peerDependencies"]);
    const needs = new Map(peers.map((need) => [need.name, need]));
    for (const [name, reference] of INSTALLED_SECTIONS.flatMap((section) => snapshot.at(section).entries())) {
      needs.set(name, { ...needs.get(name), name, target: resolve(name, reference.text()) });
    }
    return [...needs.values()];
  }

  function importer(folder: string): Data | undefined {
    return data.at("importers").exists ? data.at("importers", folder || ".") : folder ? undefined : data;
  }

  function recordOf({ folder, key }: Declared): Data | undefined {
    return INSTALLED_SECTIONS.map((section) => importer(folder)?.at(section, key)).find((record) => record?.exists);
  }

  return {
    newerFormat: newerThan(9, data.at("lockfileVersion")),
    placesPeers: true,
    find(declared) {
      const record = recordOf(declared);
      return resolve(declared.key, record?.text() ?? record?.at("version").text());
    },
    declaredKeys: remembered((folder) => hasHooks ? undefined : keysOf(importer(folder))),
    isStale(declared) {
      const { folder, key, text } = declared;
      const recorded = recordOf(declared)?.at("specifier").text() ?? importer(folder)?.at("specifiers", key).text();
      if (recorded === undefined || recorded.startsWith("catalog:") || overrides.has(key)) return undefined;
      return recorded !== text && !hasHooks;
    },
    entries: () => snapshots.entries().map(([id]) => entryAt(id)),
  };
}

function withoutPeers(id: string): string {
  return id.split("(", 1)[0];
}

/** Splits version 5's `/name/1.0.0_peers`. */
function splitSlashed(id: string): [name: string, version: string] {
  const [, first = "", second = "", third = ""] = id.split("/");
  return first.startsWith("@") ? [`${first}/${second}`, third.split("_")[0]] : [first, second.split("_")[0]];
}

/** The address that a reference spells out. Before version 9, a commit is `host/owner/repository/id`. */
function addressIn(reference: string): string | undefined {
  const [, repository, commit] = /^([\w-]+\.[^@:]+)\/([\da-f]{40})(?:_|$)/.exec(reference) ?? [];
  if (commit) return `git+https://${repository}#${commit}`;
  return /^[a-z+]+:\/\//.test(reference) ? reference : undefined;
}

function addressOf(resolution: Data): string | undefined {
  if (resolution.at("directory").exists) return "file:";
  const folder = resolution.at("path").text();
  const path = folder ? `path:${folder}` : "";
  const repository = resolution.at("repo").text();
  if (repository) {
    const scheme = /^https?:/.test(repository) ? "git+" : "";
    return `${scheme}${repository}#${resolution.at("commit").text() ?? ""}&${path}`;
  }
  const tarball = resolution.at("tarball").text();
  // Old locks give some tarballs relative to the configured registry.
  return tarball?.includes(":") ? `${tarball}#${path}` : undefined;
}
