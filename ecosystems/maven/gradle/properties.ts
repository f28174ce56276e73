import type { Host } from "../../../plugin.ts";

const ESCAPES = new Map([["n", "\n"], ["t", "\t"], ["r", "\r"], ["f", "\f"]]);

const VERSION_OR_BOOLEAN = /^(?:true|false|v?\d{1,4}\.\d[\w.+-]{0,30})$/;
const SECRET_NAME = /pass|token|secret|key|credential|auth/i;

/** Parses a Java `.properties` file. Unlike Java it trims values, since trailing spaces are accidental. */
export function parseProperties(text: string): Map<string, string> {
  const properties = new Map<string, string>();
  for (const line of logicalLines(text)) {
    let end = 0;
    while (end < line.length && !/[\s=:]/.test(line[end])) end += line[end] === "\\" ? 2 : 1;
    properties.set(unescape(line.slice(0, end)), unescape(line.slice(end).replace(/^\s*[=:]?/, "").trim()));
  }
  return properties;
}

function* logicalLines(text: string): Generator<string> {
  let pending = "";
  for (const written of [...text.split("\n"), ""]) {
    const line = written.trimStart();
    if (!pending && /^(?:[#!]|$)/.test(line)) continue;
    if (line.replaceAll("\\\\", "").endsWith("\\")) pending += line.slice(0, -1);
    else {
      yield pending + line;
      pending = "";
    }
  }
}

function unescape(text: string): string {
  return text.replace(
    /\\(?:u([\da-fA-F]{4})|(.))/g,
    (_, code: string | undefined, char: string) =>
      code ? String.fromCharCode(parseInt(code, 16)) : ESCAPES.get(char) ?? char,
  );
}

/** Gradle's folder for the user's settings and caches. */
export function gradleHome(host: Host): string {
  return host.envPath("GRADLE_USER_HOME") ?? `${host.home}/.gradle`;
}

/**
 * The versions and booleans in the user's `gradle.properties`. Other values are withheld: the file also contains
 * passwords, and an untrusted script could put any value that it sees into a package name or a URL.
 */
export async function readUserProperties(host: Host): Promise<Map<string, string>> {
  const all = parseProperties(await host.disk.text(`${gradleHome(host)}/gradle.properties`) ?? "");
  return new Map([...all].filter(([name, value]) => VERSION_OR_BOOLEAN.test(value) && !SECRET_NAME.test(name)));
}
