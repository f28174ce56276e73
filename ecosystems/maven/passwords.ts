import type { Host } from "../../plugin.ts";

const ENCRYPTED = /(?<![\\$])\{([A-Za-z0-9+/=]{24,512})\}/;
const MASTER_KEY = "settings.security";
const SALT_BYTES = 8;

/** A `<password>` in the clear; `undefined` if it is encrypted and `settings-security.xml` does not open it. */
export async function clearPassword(written: string, host: Host): Promise<string | undefined> {
  if (!ENCRYPTED.test(written)) return written;
  let security = await host.disk.xml(`${host.home}/.m2/settings-security.xml`);
  const relocation = security?.textAt("relocation");
  if (relocation) security = await host.disk.xml(relocation);
  try {
    return await decrypt(written, await decrypt(security?.textAt("master") ?? "", MASTER_KEY));
  } catch {
    return undefined;
  }
}

/** Maven 3's form: a salt, the count of filler bytes, AES-CBC blocks, and the filler. */
async function decrypt(written: string, passphrase: string): Promise<string> {
  const bytes = Uint8Array.fromBase64(ENCRYPTED.exec(written)?.[1] ?? "");
  const salted = new Uint8Array([...new TextEncoder().encode(passphrase), ...bytes.subarray(0, SALT_BYTES)]);
  const digest = await crypto.subtle.digest("SHA-256", salted);
  const key = await crypto.subtle.importKey("raw", digest.slice(0, 16), "AES-CBC", false, ["decrypt"]);
  const blocks = bytes.slice(SALT_BYTES + 1, bytes.length - bytes[SALT_BYTES]);
  return new TextDecoder().decode(await crypto.subtle.decrypt({ name: "AES-CBC", iv: digest.slice(16) }, key, blocks));
}
