import type { Host } from "../../../plugin.ts";
import { parseProperties } from "./properties.ts";

const VERSION_OR_SWITCH = /^(?:true|false|v?\d{1,4}\.\d[\w.+-]{0,30})$/;
const SECRET_NAME = /pass|token|secret|key|credential|auth/i;

/** Gradle's folder for the user's settings and caches. */
export function gradleHome(host: Host): string {
  return host.env("GRADLE_USER_HOME") ?? `${host.home}/.gradle`;
}

/**
 * The versions and switches in the user's `gradle.properties`. The file also holds passwords, and a script could put
 * any value that it is given into a package's name or an address, so the rest is withheld.
 */
export async function readUserProperties(host: Host): Promise<Map<string, string>> {
  const all = parseProperties(await host.disk.text(`${gradleHome(host)}/gradle.properties`) ?? "");
  return new Map([...all].filter(([name, value]) => VERSION_OR_SWITCH.test(value) && !SECRET_NAME.test(name)));
}
