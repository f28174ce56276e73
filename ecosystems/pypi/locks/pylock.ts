import type { Checksum, Data } from "../../../plugin.ts";
import { normalizeName } from "../names.ts";
import { parseRequirement } from "../requirement.ts";
import {
  checksumsIn,
  gitSource,
  isPublicHost,
  LOCAL,
  parsePlace,
  type Place,
  PYPI,
  registrySource,
  urlFileName,
} from "../sources.ts";
import { type LockContent, type LockEntry, newerThan, sourceChecksums } from "./entry.ts";

function placeIn(pkg: Data, files: readonly Data[]): Place | undefined {
  const vcs = (key: string): string | undefined => pkg.at("vcs", key).text();
  const url = vcs("url");
  if (url && vcs("type") !== "git") return { kind: "unsupported", system: vcs("type") ?? "" };
  if (url) return gitSource(url, vcs("requested-revision"), vcs("subdirectory"), vcs("commit-id"));
  if (pkg.at("archive").exists) return parsePlace(pkg.at("archive", "url").text() ?? "");
  if (pkg.at("directory").exists || pkg.at("vcs").exists) return LOCAL;
  return registrySource(pkg.at("index").text()) ??
    (files.some((file) => isPublicHost(file.at("url").text() ?? "")) ? PYPI : undefined);
}

function readChecksums(file: Data): Checksum[] {
  const name = file.at("name").text() ?? urlFileName(file.at("url").text() ?? file.at("path").text() ?? "");
  return file.at("hashes").entries().flatMap(([algorithm, value]) => checksumsIn(`${algorithm}:${value.text()}`, name));
}

function readEntry(pkg: Data): LockEntry {
  const files = [pkg.at("sdist"), pkg.at("archive"), ...pkg.at("wheels").items()];
  const named = pkg.at("dependencies").items().map((need) => ({
    name: normalizeName(need.at("name").text() ?? ""),
    version: need.at("version").text(),
  }));
  return {
    name: normalizeName(pkg.at("name").text() ?? ""),
    version: pkg.at("version").text() ?? null,
    place: placeIn(pkg, files),
    checksums: sourceChecksums(files.flatMap(readChecksums)),
    dependencies: [
      ...named,
      ...pkg.at("tool", "pdm", "dependencies").strings().flatMap((text) => parseRequirement(text) ?? []),
    ],
  };
}

/** Reads pylock.toml (PEP 751), in which edges are optional. */
export function readPylock(lock: Data): LockContent {
  const packages = lock.at("packages").items();
  const entries = packages.map(readEntry);
  const hasEdges = packages.some((pkg) =>
    pkg.at("dependencies").exists || pkg.at("tool", "pdm", "dependencies").exists
  );
  return {
    entries,
    covers: ({ category }) => category === "runtime",
    newerFormat: newerThan(1, lock.at("lock-version").text()),
    treeCommand: hasEdges ? undefined : "uv pip tree",
  };
}
