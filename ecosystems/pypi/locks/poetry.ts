import type { Data } from "../../../plugin.ts";
import { variants } from "../manifests/tables.ts";
import { normalizeName } from "../names.ts";
import { checksumsIn, gitSource, LOCAL, parsePlace, type Place, PYPI, registrySource } from "../sources.ts";
import { isResolvedBy, type LockContent, type LockEntry, newerThan, sourceChecksums } from "./entry.ts";

function placeIn(source: Data): Place | undefined {
  const [type, url] = [source.at("type").text(), source.at("url").text()];
  if (!url) return PYPI;
  if (type === "directory" || type === "file") return LOCAL;
  if (type === "url") return parsePlace(url);
  if (type !== "git") return registrySource(url);
  const text = (key: string): string | undefined => source.at(key).text();
  return gitSource(url, text("reference"), text("subdirectory"), text("resolved_reference"));
}

function readEntry(pkg: Data, filesByName: ReadonlyMap<string, Data>): LockEntry {
  const name = normalizeName(pkg.at("name").text() ?? "");
  const checksums = (filesByName.get(name) ?? pkg.at("files")).items().flatMap((file) =>
    checksumsIn(file.isTable ? file.at("hash").text() : `sha256:${file.text()}`, file.at("file").text())
  );
  const dependencies = pkg.at("dependencies").entries().flatMap(([needed, value]) =>
    variants(value).map((each) => ({ name: normalizeName(needed), range: each.at("version").text() ?? each.text() }))
  );
  const version = pkg.at("version").text() ?? null;
  return { name, version, place: placeIn(pkg.at("source")), checksums: sourceChecksums(checksums), dependencies };
}

/** Reads poetry.lock, formats 1 and 2. */
export function readPoetryLock(lock: Data): LockContent {
  const metadata = lock.at("metadata");
  // Formats before 2.0 keep the checksums in [metadata].
  const listed = [...metadata.at("files").entries(), ...metadata.at("hashes").entries()];
  const filesByName = new Map(listed.map(([name, files]) => [normalizeName(name), files]));
  const packages = lock.at("package").items();
  const groups = new Set(packages.flatMap((pkg) => pkg.at("groups").strings().map(normalizeName)));
  return {
    entries: packages.map((pkg) => readEntry(pkg, filesByName)),
    // Poetry locks `dependency-groups` only from 2.2 on, with no change of format, so look for the group itself.
    covers: (declared) =>
      isResolvedBy("poetry", declared) &&
      (declared.tool === "poetry" || declared.category !== "dev" || groups.has(normalizeName(declared.group ?? ""))),
    newerFormat: newerThan(2, metadata.at("lock-version").text()),
  };
}
