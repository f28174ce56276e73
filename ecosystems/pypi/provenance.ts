import { Buffer } from "node:buffer";
import type { Data, Host, Origin } from "../../plugin.ts";

/** The DER encoding of 1.3.6.1.4.1.57264.1, the OID prefix of Fulcio's certificate extensions that describe a build. */
const FULCIO = [0x2b, 0x06, 0x01, 0x04, 0x01, 0x83, 0xbf, 0x30, 0x01];
const [REPOSITORY, COMMIT, REF] = [0x0c, 0x0d, 0x0e];
const [OCTET_STRING, UTF8_STRING] = [0x04, 0x0c];

/** The content of the DER value that `bytes` starts with, if it has this tag. */
function derContent(bytes: Buffer | undefined, tag: number): Buffer | undefined {
  if (!bytes || bytes[0] !== tag || bytes.length < 2) return undefined;
  const lengthBytes = bytes[1] < 0x80 ? 0 : bytes[1] - 0x80;
  const start = 2 + lengthBytes;
  const length = lengthBytes === 0 ? bytes[1] : bytes.subarray(2, start).reduce((sum, byte) => sum * 256 + byte, 0);
  return start + length <= bytes.length ? bytes.subarray(start, start + length) : undefined;
}

function extension(certificate: Buffer, id: number): string | undefined {
  const oid = Buffer.from([...FULCIO, id]);
  const at = certificate.indexOf(oid);
  if (at < 0) return undefined;
  return derContent(derContent(certificate.subarray(at + oid.length), OCTET_STRING), UTF8_STRING)?.toString();
}

/**
 * Adds the commit and tag in a PEP 740 provenance object, unless the build ran in another repository than the
 * package's.
 */
export function withProvenance(origin: Origin, provenance: Data, host: Host): Origin {
  for (const bundle of provenance.at("attestation_bundles").items()) {
    for (const attestation of bundle.at("attestations").items()) {
      const certificate = Buffer.from(attestation.at("verification_material", "certificate").text() ?? "", "base64");
      const id = extension(certificate, COMMIT);
      if (!id || !/^[0-9a-f]{40}([0-9a-f]{24})?$/.test(id)) continue;
      const publisher = bundle.at("publisher");
      const forge = /^git(hub|lab)$/i.exec(publisher.at("kind").text() ?? "")?.[0].toLowerCase();
      const slug = publisher.at("repository").text();
      const built = host.repository(
        extension(certificate, REPOSITORY) ?? (forge && slug ? `https://${forge}.com/${slug}` : ""),
      );
      if (!built || (origin.repository && host.repository(origin.repository)?.id !== built.id)) continue;
      const ref = extension(certificate, REF);
      const tag = ref?.startsWith("refs/tags/") ? ref.slice("refs/tags/".length) : undefined;
      // A build that starts on a branch may then bump the version or check out a tag, so its commit may not be the
      // release.
      const doubt = ref && !tag ? { doubt: "the build was started from a branch, not a tag" } : {};
      return {
        repository: built.url,
        ...origin,
        commits: [{ id, source: "PyPI's attestation", ...doubt }],
        ...tag && { tag },
      };
    }
  }
  return origin;
}
