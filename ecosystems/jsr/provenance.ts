import type { RegistryContext } from "../../plugin.ts";
import { servicesOf } from "./settings.ts";

/** The repository and commit that a release's build started from. */
interface Provenance {
  readonly repository: string | undefined;
  readonly commit: string;
}

/** Reads the SLSA statement in the transparency log's entry. Signatures are not checked. */
export async function provenanceAt(logIndex: string, context: RegistryContext): Promise<Provenance | undefined> {
  const { http, host } = context;
  const reply = await http.json(
    `${servicesOf(context).log}/api/v1/log/entries?logIndex=${encodeURIComponent(logIndex)}`,
  );
  const encoded = reply?.entries()[0]?.[1].at("attestation", "data").text();
  if (!encoded) return undefined;
  const statement = await host.parse.json(host.parse.decode(Uint8Array.fromBase64(encoded)));
  const source = statement.at("predicate", "buildDefinition", "resolvedDependencies", 0);
  const commit = source.at("digest", "gitCommit").text();
  if (!commit || !/^[\da-f]{40,64}$/.test(commit)) return undefined;
  return { commit, repository: host.repository(source.at("uri").text()?.split("@refs/")[0] ?? "")?.url };
}
