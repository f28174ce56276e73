import type { Data } from "../../../plugin.ts";
import type { Declared } from "../manifest.ts";
import { splitName } from "../names.ts";
import { createEntry, declaredNames, LOCAL, memoize, newerThan, parseRequirements } from "./entry.ts";
import type { Entry, Lock, LockContext, Requirement } from "./types.ts";

const INSTALLED_SECTIONS = ["dependencies", "devDependencies", "optionalDependencies"];

/** Reads pnpm-lock.yaml, versions 5 to 9. */
export function readPnpmLock(data: Data, { forced }: LockContext): Lock {
  const isSlashed = (data.at("lockfileVersion").number() ?? 9) < 6;
  const packages = data.at("packages");
  const snapshots = data.at("snapshots").isTable ? data.at("snapshots") : packages;
  const hasHooks = data.at("pnpmfileChecksum").exists || data.at("packageExtensionsChecksum").exists;

  const entryAt = memoize((id): Entry => {
    const plainId = withoutPeers(id);
    const record = packages.at(id).exists ? packages.at(id) : packages.at(plainId);
    const [name, version] = isSlashed ? splitSlashed(id) : splitName(plainId.replace(/^\//, ""));
    if (/^(?:file|runtime):/.test(version) || id.startsWith("file:")) return LOCAL;
    return createEntry({
      id,
      name: record.at("name").text() ?? name,
      version: record.at("version").text() ?? version,
      resolved: resolutionAddress(record.at("resolution")),
      integrity: record.at("resolution", "integrity").text(),
      requirements: () => snapshotRequirements(snapshots.at(id), record),
    });
  });

  /** A reference is a version, with any peers, or else a whole key. */
  function resolve(name: string, reference: string | undefined): Entry | undefined {
    if (!reference) return undefined;
    if (/^(?:link|file):/.test(reference)) return LOCAL;
    const olderKey = `/${name}${isSlashed ? "/" : "@"}${reference}`;
    const id = [`${name}@${reference}`, olderKey, reference].find((key) => snapshots.at(key).raw !== undefined);
    if (id) return entryAt(id);
    // The package has no record, but the reference still gives its version or commit.
    const address = addressIn(withoutPeers(reference));
    if (address) {
      return createEntry({ id: reference, name, version: undefined, resolved: address, requirements: () => [] });
    }
    if (/^\d/.test(reference)) return entryAt(olderKey);
    return /^\/|.@\d/.test(reference) ? entryAt(reference) : undefined;
  }

  /** pnpm lists resolved peers among the dependencies, and records ranges only for peers. */
  function snapshotRequirements(snapshot: Data, record: Data): Requirement[] {
    const peers = parseRequirements(record, () => undefined, ["peerDependencies"]);
    const requirements = new Map(peers.map((requirement) => [requirement.name, requirement]));
    for (const [name, reference] of INSTALLED_SECTIONS.flatMap((section) => snapshot.at(section).entries())) {
      requirements.set(name, { ...requirements.get(name), name, target: resolve(name, reference.text()) });
    }
    return [...requirements.values()];
  }

  function importer(folder: string): Data | undefined {
    return data.at("importers").exists ? data.at("importers", folder || ".") : folder ? undefined : data;
  }

  function importerRecord({ folder, key }: Declared): Data | undefined {
    return INSTALLED_SECTIONS.map((section) => importer(folder)?.at(section, key)).find((record) => record?.exists);
  }

  return {
    newerFormat: newerThan(9, data.at("lockfileVersion")),
    resolvesPeers: true,
    find(declared) {
      const record = importerRecord(declared);
      return resolve(declared.key, record?.text() ?? record?.at("version").text());
    },
    declaredKeys: memoize((folder) => hasHooks ? undefined : declaredNames(importer(folder))),
    isStale(declared) {
      const { folder, key, text } = declared;
      const recorded = importerRecord(declared)?.at("specifier").text() ??
        importer(folder)?.at("specifiers", key).text();
      if (recorded === undefined || recorded.startsWith("catalog:") || forced.has(key)) return undefined;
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

/** The address in a reference, if it has one. Before version 9, a commit is `host/owner/repository/id`. */
function addressIn(reference: string): string | undefined {
  const [, repository, commit] = /^([\w-]+\.[^@:]+)\/([\da-f]{40})(?:_|$)/.exec(reference) ?? [];
  if (commit) return `git+https://${repository}#${commit}`;
  return /^[a-z+]+:\/\//.test(reference) ? reference : undefined;
}

function resolutionAddress(resolution: Data): string | undefined {
  if (resolution.at("directory").exists) return "file:";
  const folder = resolution.at("path").text();
  const path = folder ? `path:${folder}` : "";
  const repository = resolution.at("repo").text();
  if (repository) {
    // Without a scheme, a host's alias would not be recognized as a git address.
    const scheme = /^https?:/.test(repository) ? "git+" : /^[^.:/]+:(?!\/\/)/.test(repository) ? "ssh://" : "";
    return `${scheme}${repository}#${resolution.at("commit").text() ?? ""}&${path}`;
  }
  const tarball = resolution.at("tarball").text();
  // Old lockfiles give some tarballs relative to the configured registry.
  return tarball?.includes(":") ? `${tarball}#${path}` : undefined;
}
