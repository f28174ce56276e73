import { ignore } from "../../util/debug.ts";
import { listFolder } from "../files/disk.ts";
import { ignoreFileError } from "../files/fs.ts";

const FILE_VARIABLES = [
  "NODE_EXTRA_CA_CERTS",
  "SSL_CERT_FILE",
  "REQUESTS_CA_BUNDLE",
  "CURL_CA_BUNDLE",
  "GIT_SSL_CAINFO",
];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** Reads the CA certificates that the environment and the system add to the runtime's own, as PEM. */
export async function readLocalAuthorities(env: (name: string) => string | undefined): Promise<string[]> {
  const folders = env("SSL_CERT_DIR")?.split(Deno.build.os === "windows" ? ";" : ":") ?? [];
  const files = [
    ...FILE_VARIABLES.flatMap((name) => env(name) ?? []),
    ...folders.flatMap((folder) => listFolder(folder).map(({ name }) => `${folder}/${name}`)),
  ];
  const texts = await Promise.all(
    files.map((file) => Deno.readTextFile(file).catch(ignoreFileError(`reading ${file}`))),
  );
  const system = await import("node:tls").then((tls) => tls.getCACertificates("system"))
    .catch(ignore("reading the system's certificates"));
  return [...new Set([...texts, ...system ?? []].flatMap((text) => text?.match(CERTIFICATE) ?? []))];
}
