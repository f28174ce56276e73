import { CENTRAL, GOOGLE, knownAs } from "../repositories.ts";
import { TOP } from "./model/file.ts";
import { type Fact, settingOf } from "./model/section.ts";
import { knownText, type Site, textOf, UNKNOWN } from "./script/values.ts";

const PLUGIN_PORTAL = new URL("https://plugins.gradle.org/m2");
const SHORTHANDS = new Map([
  ["mavenCentral", CENTRAL.url],
  ["jcenter", CENTRAL.url],
  ["google", GOOGLE.url],
  ["gradlePluginPortal", PLUGIN_PORTAL.href],
]);

/** Stands for an address that was not worked out: it is never asked, and its packages count as private. */
const UNKNOWN_ADDRESS = "${unknown}";

export interface Repositories {
  /** Their addresses in order, without credentials; none if all are well-known public ones. */
  readonly urls: string[];
  /** Where one is declared whose address was not worked out. */
  readonly unknown: Site[];
}

/** The repositories that dependencies come from, as opposed to plugins, and to those published to. */
export function repositoriesIn(facts: readonly Fact[]): Repositories {
  const urls = new Set<string>();
  const unknown: Site[] = [];
  for (const fact of facts) {
    if (!isForDependencies(fact.path)) continue;
    const address = fact.name === "maven" ? addressOf(fact) : SHORTHANDS.get(fact.name);
    const url = URL.parse(knownText(address) ?? "");
    if (url?.host) urls.add(`${url.protocol}//${url.host}${url.pathname.replace(/\/$/, "")}`);
    else if (address?.includes(UNKNOWN) && !address.startsWith("file:") && !address.startsWith(TOP)) {
      unknown.push(fact.site);
      urls.add(UNKNOWN_ADDRESS);
    }
  }
  return { urls: [...urls].every(isWellKnown) ? [] : [...urls], unknown };
}

function isWellKnown(url: string): boolean {
  return knownAs(url) !== undefined || URL.parse(url)?.host === PLUGIN_PORTAL.host;
}

function isForDependencies(path: readonly string[]): boolean {
  const start = path[0] === "dependencyResolutionManagement" ? 1 : 0;
  return path[start] === "repositories" &&
    path.slice(start + 1).every((name) => name === "exclusiveContent" || name === "forRepository");
}

function addressOf({ args, named, inner }: Fact): string {
  const address = settingOf(inner, "url") ?? textOf(named.get("url") ?? args[0]);
  // Credentials in the address often come from outside the build, and are dropped anyway.
  return address.replace(/^(https?:\/\/)[^/]*@/, "$1");
}
