import type { Data, Host } from "../../plugin.ts";

/** The repository and commit that a build started from. */
export interface Provenance {
  readonly repository: string | undefined;
  readonly commit: string;
}

/** Reads the SLSA statement, of version 1 or 0.2, among a release's attestations. Signatures are not checked. */
export async function readProvenance(reply: Data, host: Host): Promise<Provenance | undefined> {
  const payload = reply.at("attestations").items()
    .find((attestation) => attestation.at("predicateType").text()?.startsWith("https://slsa.dev/provenance/"))
    ?.at("bundle", "dsseEnvelope", "payload").text();
  if (!payload) return undefined;
  const predicate = (await host.parse.json(host.parse.decode(Uint8Array.fromBase64(payload)))).at("predicate");
  const source = [
    predicate.at("buildDefinition", "resolvedDependencies", 0),
    predicate.at("invocation", "configSource"),
  ].find((candidate) => candidate.exists);
  const commit = source?.at("digest", "gitCommit").text() ?? source?.at("digest", "sha1").text();
  if (!commit || !/^[\da-f]{40,64}$/.test(commit)) return undefined;
  const address = source?.at("uri").text()?.split("@refs/")[0];
  return { repository: address && host.repository(address)?.url, commit };
}
