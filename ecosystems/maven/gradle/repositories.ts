import { GAP, stripCredentials } from "../../../kit.ts";
import type { Source } from "../../../plugin.ts";
import { CENTRAL, GOOGLE, wellKnownRepository } from "../repositories.ts";
import { ROOT_MARKER } from "./model/file.ts";
import { type DslCall, lastSetting } from "./model/section.ts";
import { knownText, type Site, toText } from "./script/values.ts";

const PLUGIN_PORTAL = new URL("https://plugins.gradle.org/m2");
const SHORTHANDS = new Map([
  ["mavenCentral", CENTRAL.url],
  ["jcenter", CENTRAL.url],
  ["google", GOOGLE.url],
  ["gradlePluginPortal", PLUGIN_PORTAL.href],
]);

/** Replaces an address that could not be evaluated. It is never requested, and makes the packages count as private. */
const UNKNOWN_ADDRESS = "${unknown}";

export interface Repositories {
  /** Their addresses in order, without credentials; absent if all are well-known public ones. */
  readonly source?: Source;
  /** The declarations whose address could not be evaluated. */
  readonly unknown: Site[];
}

/** The repositories for dependencies, leaving out those for plugins and for publishing. */
export function repositoriesIn(calls: readonly DslCall[]): Repositories {
  const urls = new Set<string>();
  const unknown: Site[] = [];
  for (const dslCall of calls) {
    if (!isForDependencies(dslCall.path)) continue;
    const address = dslCall.name === "maven" ? declaredUrl(dslCall) : SHORTHANDS.get(dslCall.name);
    const url = URL.parse(knownText(address) ?? "");
    if (url?.host) urls.add(`${url.protocol}//${url.host}${url.pathname.replace(/\/$/, "")}`);
    else if (address?.includes(GAP) && !address.startsWith("file:") && !address.startsWith(ROOT_MARKER)) {
      unknown.push(dslCall.site);
      urls.add(UNKNOWN_ADDRESS);
    }
  }
  if ([...urls].every(isWellKnown)) return { unknown };
  return { source: { kind: "registry", registry: [...urls].join(" ") }, unknown };
}

function isWellKnown(url: string): boolean {
  return wellKnownRepository(url) !== undefined || URL.parse(url)?.host === PLUGIN_PORTAL.host;
}

function isForDependencies(path: readonly string[]): boolean {
  const start = path[0] === "dependencyResolutionManagement" ? 1 : 0;
  return path[start] === "repositories" &&
    path.slice(start + 1).every((name) => name === "exclusiveContent" || name === "forRepository");
}

function declaredUrl({ args, named, inner }: DslCall): string {
  const address = lastSetting(inner, "url") ?? toText(named.get("url") ?? args[0]);
  // Credentials in the address often come from outside the build, and are dropped anyway.
  return stripCredentials(address);
}
