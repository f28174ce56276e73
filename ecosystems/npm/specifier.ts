import { percentDecode, stripCredentials } from "../../kit.ts";
import type { GitSource, UrlSource } from "../../plugin.ts";
import { identify, nameProblem, splitName } from "./names.ts";
import { gitSource } from "./sources.ts";

/** A range or tag of a package in a registry. */
interface RegistrySpecifier {
  readonly kind: "registry";
  readonly name: string;
  readonly ecosystem?: "jsr";
  readonly range: string;
}

/** A dependency's parsed specifier. */
export type Specifier =
  | RegistrySpecifier
  | GitSource
  | UrlSource
  | { readonly kind: "local" }
  | { readonly kind: "unknown"; readonly problem: string };

/** How many nested `patch:` specifiers are unwrapped. The limit bounds the work on untrusted input. */
const MAX_PATCH_DEPTH = 4;

const LOCAL = /^(?:(?:workspace|file|link|portal|exec|runtime|git\+file):|\.{1,2}(?:[/\\]|$)|~\/|\/|[a-z]:[/\\])/i;

/** Reads the value of `key` in a package.json's dependencies. */
export function parseSpecifier(key: string, value: string): Specifier {
  const text = withoutPatch(value.trim());
  if (LOCAL.test(text)) return { kind: "local" };
  if (/^(?:npm|jsr):/.test(text)) return parseAlias(key, text);
  const git = gitSource(text);
  if (git) return git;
  if (/^https?:\/\//i.test(text)) return { kind: "url", url: stripCredentials(text).split("#")[0] };
  if (text.includes(":")) return { kind: "unknown", problem: `the protocol \`${text.split(":")[0]}:\` is not known` };
  if (/[/\\]|\.(?:tgz|tar\.gz|tar)$/.test(text)) return { kind: "local" };
  return fromRegistry("npm", key, text);
}

/** Reads Deno's `npm:name@range/path` or `jsr:@scope/name@range/path`. */
export function parseImport(text: string): Specifier {
  const parts = text.slice(4).replace(/^\//, "").split("/");
  const [name, range] = splitName(parts.slice(0, parts[0].startsWith("@") ? 2 : 1).join("/"));
  return fromRegistry(text.slice(0, 3), name, range);
}

/** The specifier inside Yarn's `patch:name@specifier#file`. */
export function withoutPatch(text: string): string {
  // A patched package may be patched again, as by Yarn's own compatibility patches.
  for (let depth = 0; depth < MAX_PATCH_DEPTH && text.startsWith("patch:"); depth++) {
    text = percentDecode(splitName(text.slice("patch:".length).split("#")[0])[1]);
  }
  return text;
}

/** `npm:name@range`, or `npm:range` for the package that the key names. */
function parseAlias(key: string, text: string): Specifier {
  const rest = text.slice(4);
  const isRange = !rest.includes("@") && /^(?:$|[\s^~<>=*]|v?\d+(?:$|[.\s])|(?:x|latest|next)$)/.test(rest);
  const [name, range] = isRange ? [key, rest] : splitName(rest);
  return fromRegistry(text.slice(0, 3), name, range);
}

function fromRegistry(registry: string, name: string, range: string): Specifier {
  const problem = registry === "jsr" && !name.startsWith("@") ? "a JSR name is `@scope/name`" : nameProblem(name);
  if (problem) return { kind: "unknown", problem };
  const identity = registry === "jsr" ? { name, ecosystem: "jsr" as const } : identify(name);
  return { kind: "registry", ...identity, range: range.trim() || "*" };
}
