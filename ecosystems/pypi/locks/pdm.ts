import type { Data } from "../../../plugin.ts";
import { normalizeName } from "../names.ts";
import { parseRequirement } from "../requirement.ts";
import { checksumsIn, gitSource, LOCAL, parsePlace, pipGitSource, type Place, urlFileName } from "../sources.ts";
import { isResolvedBy, type LockContent, type LockEntry, newerThan, sourceChecksums } from "./entry.ts";

function placeIn(pkg: Data): Place | undefined {
  const text = (key: string): string | undefined => pkg.at(key).text();
  const [git, url] = [text("git"), text("url")];
  if (git) return gitSource(pipGitSource(git).url, text("ref"), text("subdirectory"), text("revision"));
  return url ? parsePlace(url) : pkg.at("path").exists ? LOCAL : undefined;
}

/** Reads pdm.lock. */
export function readPdmLock(lock: Data): LockContent {
  const metadata = lock.at("metadata");
  // Early formats keep the checksums in [metadata.files], under "<name> <version>".
  const listed = new Map(metadata.at("files").entries().map(([key, files]) => [normalizeName(key), files]));
  const entries = new Map<string, LockEntry>();
  for (const pkg of lock.at("package").items()) {
    const name = normalizeName(pkg.at("name").text() ?? "");
    const version = pkg.at("version").text() ?? null;
    const key = `${name} ${version}`;
    const checksums = (listed.get(normalizeName(key)) ?? pkg.at("files")).items().flatMap((file) =>
      checksumsIn(file.at("hash").text(), file.at("file").text() ?? urlFileName(file.at("url").text() ?? ""))
    );
    const required = pkg.at("dependencies").strings().flatMap((text) => parseRequirement(text) ?? []);
    // A package appears once more for each set of extras that is asked of it.
    const earlier = entries.get(key);
    entries.set(key, {
      name,
      version,
      place: earlier?.place ?? placeIn(pkg),
      checksums: earlier?.checksums.length ? earlier.checksums : sourceChecksums(checksums),
      dependencies: [...earlier?.dependencies ?? [], ...required],
    });
  }
  const groups = new Set(metadata.at("groups").strings().map(normalizeName));
  return {
    entries: [...entries.values()],
    covers: (declared) =>
      isResolvedBy("pdm", declared) && (groups.size === 0 || groups.has(normalizeName(declared.group ?? "default"))),
    newerFormat: newerThan(4, metadata.at("lock_version").text()),
  };
}
