import type { Host } from "../api/mod.ts";

/** The repository and commit that a release was built from. */
export interface Provenance {
  /** The repository's address; `undefined` if the statement names none that is safe to clone. */
  readonly repository: string | undefined;
  /** The full commit id. */
  readonly commit: string;
}

/**
 * Reads an in-toto statement of SLSA provenance, version 1 or 0.2, given in base64 as a DSSE envelope holds it.
 * Returns `undefined` if it names no commit, and throws if it is not base64 of JSON. Signatures are not checked.
 */
export async function parseProvenance(base64: string, host: Host): Promise<Provenance | undefined> {
  const predicate = (await host.parse.json(host.parse.decode(Uint8Array.fromBase64(base64)))).at("predicate");
  const source = [
    predicate.at("buildDefinition", "resolvedDependencies", 0),
    predicate.at("invocation", "configSource"),
  ].find((candidate) => candidate.exists);
  const commit = source?.at("digest", "gitCommit").text() ?? source?.at("digest", "sha1").text();
  if (!commit || !/^[\da-f]{40,64}$/.test(commit)) return undefined;
  const address = source?.at("uri").text()?.split("@refs/")[0];
  return { repository: address && host.repository(address)?.url, commit };
}
