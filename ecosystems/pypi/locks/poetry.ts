import type { Data } from "../../../plugin.ts";
import { variantsOf } from "../manifests/tables.ts";
import { normalizeName } from "../names.ts";
import { checksumsIn, gitSource, LOCAL, type Place, placeOf, PYPI, registrySource } from "../sources.ts";
import { isResolvedBy, type LockContent, type LockEntry, newerThan, studyChecksums } from "./entry.ts";

function placeIn(source: Data): Place | undefined {
  const [type, url] = [source.at("type").text(), source.at("url").text()];
  if (!url) return PYPI;
  if (type === "directory" || type === "file") return LOCAL;
  if (type === "url") return placeOf(url);
  if (type !== "git") return registrySource(url);
  const text = (key: string): string | undefined => source.at(key).text();
  return gitSource(url, text("reference"), text("subdirectory"), text("resolved_reference"));
}

function entryOf(pkg: Data, filesByName: ReadonlyMap<string, Data>): LockEntry {
  const name = normalizeName(pkg.at("name").text() ?? "");
  const checksums = (filesByName.get(name) ?? pkg.at("files")).items().flatMap((file) =>
    checksumsIn(file.isTable ? file.at("hash").text() : `sha256:${file.text()}`, file.at("file").text())
  );
  const needs = pkg.at("dependencies").entries().flatMap(([needed, value]) =>
    variantsOf(value).map((each) => ({ name: normalizeName(needed), range: each.at("version").text() ?? each.text() }))
  );
  const version = pkg.at("version").text() ?? null;
  return { name, version, place: placeIn(pkg.at("source")), checksums: studyChecksums(checksums), needs };
}

/** Reads poetry.lock, formats 1 and 2. */
export function readPoetryLock(lock: Data): LockContent {
  const metadata = lock.at("metadata");
  // Formats before 2.0 keep the digests apart from the packages.
  const listed = [...metadata.at("files").entries(), ...metadata.at("hashes").entries()];
  const filesByName = new Map(listed.map(([name, files]) => [normalizeName(name), files]));
  const packages = lock.at("package").items();
  const groups = new Set(packages.flatMap((pkg) => pkg.at("groups").strings().map(normalizeName)));
  return {
    entries: packages.map((pkg) => entryOf(pkg, filesByName)),
    // Poetry reads the standard `dependency-groups` only from 2.2, which its format does not show.
    covers: (declared) =>
      isResolvedBy("poetry", declared) &&
      (declared.tool === "poetry" || declared.category !== "dev" || groups.has(normalizeName(declared.group ?? ""))),
    newerFormat: newerThan(2, metadata.at("lock-version").text()),
  };
}
