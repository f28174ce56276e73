const FILE_VARIABLES = [
  "NODE_EXTRA_CA_CERTS",
  "SSL_CERT_FILE",
  "REQUESTS_CA_BUNDLE",
  "CURL_CA_BUNDLE",
  "GIT_SSL_CAINFO",
];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** The certificate authorities that this machine trusts besides the runtime's own: the environment's and the system's. */
export async function localAuthorities(env: (name: string) => string | undefined): Promise<string[]> {
  const folders = env("SSL_CERT_DIR")?.split(Deno.build.os === "windows" ? ";" : ":") ?? [];
  const files = [
    ...FILE_VARIABLES.flatMap((name) => env(name) ?? []),
    ...(await Promise.all(folders.map(filesIn))).flat(),
  ];
  const texts = await Promise.all(files.map((file) => Deno.readTextFile(file).catch(() => "")));
  return [...new Set([...texts, ...await systemAuthorities()].flatMap((text) => text.match(CERTIFICATE) ?? []))];
}

async function filesIn(folder: string): Promise<string[]> {
  try {
    return (await Array.fromAsync(Deno.readDir(folder))).map(({ name }) => `${folder}/${name}`);
  } catch {
    return [];
  }
}

async function systemAuthorities(): Promise<string[]> {
  try {
    return (await import("node:tls")).getCACertificates("system");
  } catch {
    return [];
  }
}
