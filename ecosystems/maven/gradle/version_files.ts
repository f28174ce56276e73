import type { Files } from "../../../plugin.ts";
import { parseProperties } from "./properties.ts";

/** Versions by module that plugins keep beside the build: Palantir's `versions.lock` and refreshVersions' properties. */
export async function readVersionFiles(files: Files): Promise<Map<string, string>> {
  const [lock = "", properties = ""] = await Promise.all([
    files.text("versions.lock"),
    files.text("versions.properties"),
  ]);
  const versions = new Map<string, string>();
  for (const [key, version] of parseProperties(properties)) {
    if (key.startsWith("version.") && key.includes("..")) {
      versions.set(key.slice("version.".length).replace("..", ":"), version);
    }
  }
  for (const line of lock.split("\n")) {
    const [, name, version] = /^([^\s:#]+:[^\s:]+):(\S+) \(/.exec(line.trim()) ?? [];
    if (name) versions.set(name, version);
  }
  return versions;
}
